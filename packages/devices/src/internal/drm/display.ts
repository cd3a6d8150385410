import { Errno } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as C from "../../generated/drm/defs.ts"
import * as Check from "../check.ts"
import * as Handle from "../handle.ts"
import type { Framebuffer } from "./framebuffer.ts"
import { type Drm, idOf } from "./handle.ts"
import { encodeMode, type Mode } from "./mode.ts"
import { type Connector, connectors, type Crtc, crtc, encoders } from "./resources.ts"

const setCrtc = Ioctl.writeCmd(C.DRM_IOCTL_MODE_SETCRTC, C.drm_mode_crtc, {
  name: "DRM_IOCTL_MODE_SETCRTC",
  slow: true
})

interface Setting extends Crtc {
  readonly connectorIds: ReadonlyArray<number>
}

const put = (drm: Drm, { connectorIds, framebufferId, id, mode, x, y }: Setting): Effect.Effect<void, Errno> =>
  Option.isNone(mode) || Option.isNone(framebufferId) || connectorIds.length === 0
    ? setCrtc(drm.fd, { crtc_id: id })
    : setCrtc(drm.fd, {
        crtc_id: id,
        fb_id: framebufferId.value,
        x,
        y,
        mode_valid: 1,
        mode: encodeMode(mode.value),
        set_connectors_ptr: new Uint8Array(Uint32Array.from(connectorIds).buffer),
        count_connectors: connectorIds.length
      })

/** For each connector, the CRTC that feeds it and those that could. */
const routes = (drm: Drm) =>
  Effect.zipWith(connectors(drm, { probe: false }), encoders(drm), (all, through) =>
    all.map(({ encoderId, id, possibleEncoderIds }) => ({
      id,
      now: Option.getOrUndefined(through.find((each) => Option.contains(encoderId, each.id))?.crtcId ?? Option.none()),
      possible: through.flatMap((each) => (possibleEncoderIds.includes(each.id) ? each.possibleCrtcIds : []))
    }))
  )

const save = (drm: Drm, id: number): Effect.Effect<Setting, Errno> =>
  Effect.zipWith(crtc(drm, id), routes(drm), (found, all) => ({
    ...found,
    connectorIds: all.flatMap((route) => (route.now === id ? [route.id] : []))
  }))

const restore = (drm: Drm, setting: Setting): Effect.Effect<void, Errno> =>
  put(drm, setting).pipe(
    // Its framebuffer or a connector has gone.
    Effect.catchTag("ENOENT", () => put(drm, { ...setting, mode: Option.none() })),
    // Someone else is master, and the display is theirs.
    Effect.catchTag("EACCES", () => Effect.void)
  )

const changes = new Map<number, ReturnType<typeof Handle.restoring<Drm, Setting>>>()

const changing = (id: number) => {
  const change = changes.get(id) ?? Handle.restoring((drm: Drm) => save(drm, id), restore)
  changes.set(id, change)
  return change
}

/** What to show, and where. */
export interface ModeOptions {
  /** Several show the same picture, if the card can do that. */
  readonly connectors: ReadonlyArray<Connector>
  readonly mode: Mode
  /** At least as large as the mode. */
  readonly framebuffer: Framebuffer
  /** By default the one that feeds the connectors already, or else a free one. */
  readonly crtc?: Crtc | undefined
  /** Where in the framebuffer the picture starts; zero by default. */
  readonly x?: number | undefined
  readonly y?: number | undefined
}

const SET = "Drm.setMode"
const MOST_CONNECTORS = 256

/**
 * Shows a framebuffer, and gives the CRTC that does so. When the scope closes, that shows what it did before, and so
 * does any that lost a connector to it. It fails with `EACCES` if another program, such as a desktop, is master.
 */
export const setMode = (drm: Drm, options: ModeOptions): Handle.Change<Crtc> =>
  Effect.gen(function* () {
    const given = yield* Check.options(SET, "options", options, ["connectors", "mode", "framebuffer", "crtc", "x", "y"])
    const wanted = yield* Check.list(SET, "connectors", given.connectors!, 1, MOST_CONNECTORS)
    const connectorIds = yield* Effect.forEach(wanted, (each, index) => idOf(SET, `connectors[${index}]`, each))
    const framebufferId = Option.some(yield* idOf(SET, "framebuffer", given.framebuffer!))
    const { mode, x = 0, y = 0 } = given
    if (typeof mode !== "object" || mode === null) return yield* Check.refuse(SET, "mode", "a Mode", mode)

    const all = yield* routes(drm)
    const ours = all.filter((route) => connectorIds.includes(route.id))
    const unknown = connectorIds.find((id) => !ours.some((route) => route.id === id))
    if (unknown !== undefined) return yield* Check.refuse(SET, "each connector's id", "one of the card's", unknown)
    const feeding = ours.flatMap(({ now }) => now ?? [])
    const suits = (id: number) =>
      all.every((route) => (ours.includes(route) ? route.possible.includes(id) : route.now !== id))
    const id =
      given.crtc === undefined
        ? ([...feeding, ...ours[0]!.possible].find(suits) ?? feeding[0])
        : yield* idOf(SET, "crtc", given.crtc)
    if (id === undefined)
      return yield* Errno.make("EBUSY", { syscall: SET, detail: "no free CRTC fits the connectors" })

    const set: Handle.Change = put(drm, { id, mode: Option.some(mode), framebufferId, x, y, connectorIds })
    // In one order, so that two changes cannot wait for each other.
    const affected = [...new Set([id, ...feeding])].sort((a, b) => a - b)
    yield* affected.reduce((change, each) => changing(each)(drm, change), set)
    return yield* crtc(drm, id)
  })
