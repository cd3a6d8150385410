import { type Errno, Layout } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import { Memory } from "@effect-linux/memory"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as C from "../../generated/drm/defs.ts"
import * as Check from "../check.ts"
import * as Handle from "../handle.ts"
import { type Drm, idOf } from "./handle.ts"

/** A picture that the card can show. Each pixel is a little-endian 32-bit `0xRRGGBB`. */
export interface Framebuffer {
  readonly id: number
  readonly width: number
  readonly height: number
  /** The bytes from one row to the next, which can be more than four times the width. */
  readonly pitch: number
  /** The pixels. Draw on `Memory.bytes` of it. */
  readonly memory: Memory.Mapping<true>
}

const Native = {
  create: Ioctl.writeReadCmd(C.DRM_IOCTL_MODE_CREATE_DUMB, C.drm_mode_create_dumb, {
    name: "DRM_IOCTL_MODE_CREATE_DUMB",
    slow: true
  }),
  destroy: Ioctl.writeCmd(C.DRM_IOCTL_MODE_DESTROY_DUMB, C.drm_mode_destroy_dumb, {
    name: "DRM_IOCTL_MODE_DESTROY_DUMB",
    slow: true
  }),
  locate: Ioctl.writeReadCmd(C.DRM_IOCTL_MODE_MAP_DUMB, C.drm_mode_map_dumb, { name: "DRM_IOCTL_MODE_MAP_DUMB" }),
  add: Ioctl.writeReadCmd(C.DRM_IOCTL_MODE_ADDFB, C.drm_mode_fb_cmd, { name: "DRM_IOCTL_MODE_ADDFB" }),
  remove: Ioctl.writeCmd(C.DRM_IOCTL_MODE_RMFB, Layout.u32, { name: "DRM_IOCTL_MODE_RMFB", slow: true }),
  dirty: Ioctl.writeCmd(C.DRM_IOCTL_MODE_DIRTYFB, C.drm_mode_fb_dirty_cmd, {
    name: "DRM_IOCTL_MODE_DIRTYFB",
    slow: true
  })
}

/** Creates a dumb buffer and maps it, for as long as the scope lasts. A CRTC that still shows it then goes off. */
export const createFramebuffer = (
  drm: Drm,
  width: number,
  height: number
): Effect.Effect<Framebuffer, Errno, Scope.Scope> =>
  Effect.gen(function* () {
    const fd = Handle.fdOf(drm)
    yield* Check.integer("Drm.createFramebuffer", "width", width, 1, 2 ** 16 - 1)
    yield* Check.integer("Drm.createFramebuffer", "height", height, 1, 2 ** 16 - 1)
    const shape = { width, height, bpp: 32 }
    const { handle, pitch, size } = yield* Handle.undoing(Native.create(fd, shape), (made) =>
      Native.destroy(fd, { handle: made.handle })
    )
    const { fb_id: id } = yield* Handle.undoing(Native.add(fd, { ...shape, depth: 24, pitch, handle }), (made) =>
      Native.remove(fd, made.fb_id)
    )
    const { offset } = yield* Native.locate(fd, { handle })
    return { id, width, height, pitch, memory: yield* Memory.mmap(fd, { offset, length: size, mutable: true }) }
  }).pipe(Handle.allOrNothing)

/** Tells the card that you drew on a framebuffer while it was shown. USB and virtual displays wait for this. */
export const flush = (drm: Drm, framebuffer: Framebuffer): Effect.Effect<void, Errno> =>
  idOf("Drm.flush", "framebuffer", framebuffer).pipe(
    Effect.flatMap((fb_id) => Native.dirty(Handle.fdOf(drm), { fb_id })),
    // The answer of a card that scans the memory itself.
    Effect.catchTag("ENOSYS", () => Effect.void)
  )
