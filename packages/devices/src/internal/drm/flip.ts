import { Errno, Fd, Sys } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Semaphore from "effect/Semaphore"
import * as C from "../../generated/drm/defs.ts"
import * as Check from "../check.ts"
import { fdOf } from "../handle.ts"
import type { Framebuffer } from "./framebuffer.ts"
import { type Drm, idOf } from "./handle.ts"
import type { Crtc } from "./resources.ts"

/** A page flip that has happened. */
export interface Flip {
  /** The number of the frame. It stays zero on a card without vertical blanks. */
  readonly sequence: number
  /** When the frame began, on `CLOCK_MONOTONIC`. */
  readonly timeNs: bigint
}

const request = Ioctl.writeCmd(C.DRM_IOCTL_MODE_PAGE_FLIP, C.drm_mode_crtc_page_flip, {
  name: "DRM_IOCTL_MODE_PAGE_FLIP",
  slow: true
})

/** The events of all CRTCs come through one descriptor, so whoever reads it does so for everyone. */
interface Card {
  readonly reading: Semaphore.Semaphore
  /** By CRTC, which can have one flip under way. */
  readonly turns: Map<number, Semaphore.Semaphore>
  readonly pending: Map<number, Deferred.Deferred<Flip>>
}

const cards = new WeakMap<Fd, Card>()

// The kernel queues no more than this, and gives only whole events.
const EVENT_BYTES = 4096

const dispatch = ({ pending }: Card, bytes: Uint8Array): Effect.Effect<void, Errno> => {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  for (let at = 0; at + C.drm_event_vblank.size <= bytes.length;) {
    const { base, sequence, tv_sec, tv_usec, user_data } = C.drm_event_vblank.unsafeRead(view, at)
    const waiting = base.type === C.DRM_EVENT_FLIP_COMPLETE ? pending.get(Number(user_data)) : undefined
    if (waiting !== undefined) {
      pending.delete(Number(user_data))
      const timeNs = BigInt(tv_sec) * 1_000_000_000n + BigInt(tv_usec) * 1000n
      Deferred.doneUnsafe(waiting, Effect.succeed({ sequence, timeNs }))
    }
    at += Math.max(base.length, C.drm_event.size)
  }
  return bytes.length > 0 ? Effect.void : Effect.fail(Errno.make("ENODEV", { syscall: "Drm.pageFlip" }))
}

const completion = (fd: Fd, card: Card, flip: Deferred.Deferred<Flip>): Effect.Effect<Flip, Errno> => {
  const read = Effect.suspend(() =>
    Deferred.isDoneUnsafe(flip) ? Effect.never : Effect.flatMap(Sys.read(fd, EVENT_BYTES), (got) => dispatch(card, got))
  )
  return Effect.raceFirst(Deferred.await(flip), card.reading.withPermit(Effect.forever(read)))
}

/**
 * Shows another framebuffer from the next frame on, and waits until that has happened: the old one is then free to draw
 * on. Flips of one CRTC take turns. If the wait is interrupted, the flip still happens.
 */
export const pageFlip = (drm: Drm, crtc: Crtc, framebuffer: Framebuffer): Effect.Effect<Flip, Errno> =>
  Effect.gen(function* () {
    const fd = fdOf(drm)
    if (!Fd.isFd(fd)) return yield* Check.refuse("Drm.pageFlip", "drm", "an open Drm", drm)
    const crtc_id = yield* idOf("Drm.pageFlip", "crtc", crtc)
    const fb_id = yield* idOf("Drm.pageFlip", "framebuffer", framebuffer)
    if (!cards.has(fd)) cards.set(fd, { reading: Semaphore.makeUnsafe(1), turns: new Map(), pending: new Map() })
    const card = cards.get(fd)!
    if (!card.turns.has(crtc_id)) card.turns.set(crtc_id, Semaphore.makeUnsafe(1))

    const flip = Deferred.makeUnsafe<Flip>()
    // It is listed first, as another fiber may read the event before the thread is back.
    const start = Effect.suspend(() => {
      card.pending.set(crtc_id, flip)
      return request(fd, { crtc_id, fb_id, flags: C.DRM_MODE_PAGE_FLIP_EVENT, user_data: crtc_id })
    }).pipe(
      Effect.onError(() => Effect.sync(() => card.pending.delete(crtc_id))),
      Effect.uninterruptible
    )
    const inTurn = Effect.gen(function* () {
      const abandoned = card.pending.get(crtc_id)
      if (abandoned !== undefined) yield* completion(fd, card, abandoned)
      yield* start
      return yield* completion(fd, card, flip)
    })
    return yield* card.turns.get(crtc_id)!.withPermit(inTurn)
  })
