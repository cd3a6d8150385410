import { Command, Direction } from "@effect-linux/ioctl"
import { Catalogue } from "@effect-linux/ioctl/catalogue"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { readings, toHex } from "./numbers.ts"
import { type Mistake, mistake, note, type Printing, quote, show, table } from "./output.ts"

interface Found {
  readonly command: number
  readonly name: string | undefined
}

const stem = (name: string): string => name.replace(/\s*\(.*/s, "")

const byName = (text: string): Effect.Effect<Found, Mistake> => {
  const family = Catalogue.entries().filter(({ name }) => stem(name).toUpperCase() === stem(text).toUpperCase())
  const [first] = family
  if (first === undefined) return mistake(`The catalogue has no ioctl named ${quote(text)}`)
  if (text === stem(text) && family.length === 1) return Effect.succeed(first)
  const parameters = text.slice(stem(text).length).replaceAll(/\s/g, "").toLowerCase().replaceAll(",", ", ")
  const name = stem(first.name) + parameters.replaceAll(/0x[\da-f]+/g, (hex) => String(Number(hex)))
  return Option.match(Catalogue.commandOf(name), {
    onSome: (command) => Effect.succeed({ command, name }),
    onNone: () => mistake(`The catalogue has no ${quote(text)}, but it has ${quote(first.name)}`)
  })
}

const byNumber = (text: string, numbers: ReadonlyArray<number>): Effect.Effect<Found, Mistake> => {
  const [command = numbers[0], other] = numbers.filter((number) => Catalogue.namesOf(number).length > 0)
  if (command === undefined) return mistake(`${quote(text)} does not fit the 32 bits of an ioctl`)
  const found = { command, name: Catalogue.namesOf(command)[0] }
  if (other === undefined) return Effect.succeed(found)
  return Effect.as(note(`${text} could also be ${toHex(other)}, which is ${Catalogue.namesOf(other)[0]}`), found)
}

const directions = new Map([
  [Direction.None, "none"],
  [Direction.Read, "read"],
  [Direction.Write, "write"],
  [Direction.WriteRead, "writeRead"]
])

const describe = (json: boolean, { command, name }: Found): Printing => {
  const { direction, number, size, type } = Command.decode(command)
  const header = Catalogue.entries().find((entry) => name !== undefined && stem(entry.name) === stem(name))?.header
  const others = Catalogue.namesOf(command).filter((other) => stem(other) !== stem(name ?? ""))
  const data = {
    name: name ?? null,
    names: name === undefined ? [] : [name, ...others],
    header: header ?? null,
    command,
    hex: toHex(command),
    macro: Command.format(command),
    direction: directions.get(direction)!,
    type,
    number,
    size
  }
  return show(json, data, () =>
    table([
      ["name", name ?? "(not in the catalogue)"],
      ["also", others.join(", ") || null],
      ["header", data.header],
      ["command", `${data.hex} = ${command} = ${data.macro}`],
      ["direction", data.direction],
      ["type", toHex(type)],
      ["number", number],
      ["size", name?.endsWith("len)") ? "len, which the command leaves out" : size]
    ])
  )
}

export const ioctl = ({ json, query }: { readonly query: string; readonly json: boolean }): Printing => {
  const text = query.trim()
  const numbers = readings(text)
  return Effect.flatMap(numbers === undefined ? byName(text) : byNumber(text, numbers), (found) =>
    describe(json, found)
  )
}
