import { type Errno, O_RDWR } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import type * as Effect from "effect/Effect"
import * as C from "../../generated/drm/defs.ts"
import * as Check from "../check.ts"
import * as Handle from "../handle.ts"

/** An open graphics card. */
export interface Drm extends Handle.Handle<"Drm"> {}

const version = Ioctl.writeReadCmd(C.DRM_IOCTL_VERSION, C.drm_version, { name: "DRM_IOCTL_VERSION" })

const cards: Handle.Class<"Drm"> = {
  kinds: ["Drm"],
  noun: "a DRM device",
  node: "CharacterDevice",
  subsystem: "drm",
  probe: (fd) => version(fd, {})
}

/** Opens a card for as long as the scope lasts. Only the first to open it, its master, may change what it shows. */
export const open = <L extends Handle.Location>(location: L): Handle.Opened<Drm, L> =>
  Handle.open(cards, location, O_RDWR)

/** The id of one of the card's objects. */
export const idOf = (operation: string, name: string, of: { readonly id: number }): Effect.Effect<number, Errno> =>
  Check.integer(operation, `${name}.id`, of?.id, 1, 2 ** 32 - 1)
