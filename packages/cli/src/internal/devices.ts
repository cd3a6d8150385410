import { Device, Udev } from "@effect-linux/udev"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { paint, print, show, table, toJson } from "./output.ts"
import { filterOf, type Filters, pairLines, plainOf, summaryOf, withUdev } from "./udev.ts"

const linesOf = ({ children, device, matches }: Udev.Tree): ReadonlyArray<string> => [
  matches ? paint("bold", device.sysname) + summaryOf(device) : paint("dim", device.sysname),
  ...children.flatMap((child, index) => {
    const [branch, trunk] = index === children.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "]
    return linesOf(child).map((line, at) => (at === 0 ? branch : trunk) + line)
  })
]

export const devices = (flags: { readonly filters: Filters; readonly json: boolean }): Effect.Effect<void, Error> =>
  Effect.gen(function* () {
    const filter = yield* filterOf(flags.filters)
    if (!flags.json) return yield* print((yield* Udev.tree(filter)).flatMap(linesOf))
    const found = yield* Stream.runCollect(Udev.enumerate(filter))
    yield* print([toJson(found.map(plainOf), 2)])
  }).pipe(withUdev)

const section = (title: string, record: Readonly<Record<string, string>> = {}): ReadonlyArray<string> =>
  Object.keys(record).length === 0 ? [] : ["", paint("bold", title), ...pairLines(record)]

export const info = (flags: {
  readonly device: string
  readonly attributes: boolean
  readonly json: boolean
}): Effect.Effect<void, Error> =>
  Effect.gen(function* () {
    const device = yield* Udev.find(flags.device)
    const data = { ...plainOf(device), attributes: flags.attributes ? yield* Device.attributes(device) : undefined }
    const fields = ["syspath", "sysname", "subsystem", "devtype", "driver", "devnode", "id"] as const
    yield* show(flags.json, data, () => [
      ...table([
        ...fields.map((field) => [field, data[field]] as const),
        ...data.devlinks.map((link) => ["devlink", link] as const),
        ["tags", data.tags.join(" ") || null]
      ]),
      ...section("Properties", data.properties),
      ...section("Attributes", data.attributes)
    ])
  }).pipe(withUdev)
