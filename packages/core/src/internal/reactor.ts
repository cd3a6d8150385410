import {
  EPOLL_CLOEXEC,
  EPOLL_CTL_ADD,
  EPOLL_CTL_DEL,
  EPOLL_CTL_MOD,
  epoll_event,
  EPOLLERR,
  EPOLLET,
  EPOLLHUP
} from "../generated/io/defs.ts"
import { offsetOf } from "../Layout.ts"
import type { Backend, LoopWatch } from "./backend.ts"
import { Cell } from "./cell.ts"
import type { Descriptor } from "./descriptor.ts"
import { failure } from "./errno.ts"
import { invoke } from "./kernel.ts"
import { signature } from "./signature.ts"
import { close, epoll_wait } from "./signatures.ts"

const create = signature("epoll_create1", "libc", { flags: "integer" })
const control = signature("epoll_ctl", "libc", { epfd: "fd", op: "integer", fd: "fd", event: "pointer" })

// Making a number from the bigint of a decoded struct would be a good part of a wake.
const EVENTS = offsetOf(epoll_event, "events")
const DATA = offsetOf(epoll_event, "data")

const BATCH = 128
// Woken fibers often make another descriptor ready, so looking again saves a turn of the event loop. The bound keeps
// timers and Node's own I/O going.
const ROUNDS = 16

/** One wait for one descriptor. It is woken once, and may be woken without cause. */
export interface Waiter {
  readonly descriptor: Descriptor
  readonly events: number
  readonly wake: () => void
}

interface Watch {
  /** The handle that registered last. Another may have the same number, or a number that was reused. */
  descriptor: Descriptor
  events: number
  /** The reactor's `clock` at the last event, or `Infinity` if a thread that was using the descriptor may have missed it. */
  last: number
  /** Mostly one, for which a `Set` would allocate at each wait. */
  readonly waiters: Array<Waiter>
}

/**
 * One epoll descriptor that the event loop watches. Registrations are edge-triggered and outlast a wait, so waiting
 * again costs no system call. It is open while a layer or a waiter needs it, and keeps the process alive only for
 * waiters.
 */
export class Reactor {
  /** Counts events, so that a waiter can tell whether one came after it last looked. */
  clock = 0
  private readonly backend: Backend
  private readonly watches = new Map<number, Watch>()
  private readonly bytes = new Cell(BATCH * epoll_event.size)
  private epoll = -1
  private loop: LoopWatch | undefined = undefined
  private holders = 0
  private waiting = 0

  constructor(backend: Backend) {
    this.backend = backend
  }

  /** Opens it now, so that the number of descriptors does not change later. If that fails, the next wait tries again. */
  retain(): number {
    this.holders++
    if (this.loop !== undefined) return 0
    this.epoll = invoke(this.backend, create, [EPOLL_CLOEXEC])
    if (this.epoll >= 0) this.loop = this.backend.watch(this.epoll, () => this.dispatch())
    return Math.min(this.epoll, 0)
  }

  release(): void {
    if (--this.holders > 0 || this.loop === undefined) return
    this.loop.close()
    this.loop = undefined
    this.watches.clear()
    invoke(this.backend, close, [this.epoll])
  }

  /** Adds a waiter that found its descriptor not ready when the clock read `since`. A negative result is an errno. */
  add(waiter: Waiter, since: number): number {
    const { descriptor } = waiter
    const result = this.retain() || this.register(descriptor, waiter.events)
    if (result < 0) {
      this.release()
      return result
    }
    const watch = this.watches.get(descriptor.number)!
    watch.waiters.push(waiter)
    if (this.waiting++ === 0) this.loop!.keepAlive(true)
    const missed = watch.last > since
    watch.last = Math.min(watch.last, this.clock)
    if (missed) this.wake(waiter)
    return 0
  }

  /** Tells whether the waiter was still there. */
  remove(waiter: Waiter): boolean {
    const { descriptor } = waiter
    const watch = this.watches.get(descriptor.number)
    const index = watch?.waiters.indexOf(waiter) ?? -1
    if (watch === undefined || index === -1) return false
    if (index === 0) watch.waiters.shift()
    else watch.waiters.splice(index, 1)
    // Its owner can close a borrowed descriptor at any time, and we would never learn of it.
    if (watch.waiters.length === 0 && watch.descriptor.borrowed) this.unregister(descriptor.number)
    if (--this.waiting === 0) this.loop!.keepAlive(false)
    this.release()
    return true
  }

  /** Must precede closing or replacing a number: epoll would keep the entry for as long as a duplicate is open. */
  forget(descriptor: Descriptor, replace?: () => void): void {
    const waiters = this.watches.get(descriptor.number)?.waiters
    if (waiters === undefined) return replace?.()
    const woken = [...waiters].filter((waiter) => this.remove(waiter))
    this.unregister(descriptor.number)
    replace?.()
    for (const waiter of woken) waiter.wake()
  }

  /** Wakes the waiters of some descriptors. It looks at every waiter, so it is for what happens rarely. */
  wakeAll(concerns: (descriptor: Descriptor) => boolean): void {
    const waiters = [...this.watches.values()].flatMap((watch) => watch.waiters)
    for (const waiter of waiters) if (concerns(waiter.descriptor)) this.wake(waiter)
  }

  private register(descriptor: Descriptor, events: number): number {
    const watch = this.watches.get(descriptor.number)
    if (watch?.descriptor === descriptor && (events & ~watch.events) === 0) return 0
    const wanted = events | (watch?.events ?? 0)
    const event = new Uint8Array(epoll_event.size)
    epoll_event.unsafeWrite(new DataView(event.buffer), 0, {
      events: (wanted | EPOLLET) >>> 0,
      data: descriptor.number
    })
    const apply = (op: number): number => invoke(descriptor.kernel, control, [this.epoll, op, descriptor.number, event])
    let result = apply(watch?.descriptor === descriptor ? EPOLL_CTL_MOD : EPOLL_CTL_ADD)
    if (result === failure("EEXIST")) result = apply(EPOLL_CTL_MOD)
    if (result < 0) return result
    if (watch === undefined) {
      this.watches.set(descriptor.number, { descriptor, events: wanted, last: 0, waiters: [] })
    } else {
      watch.descriptor = descriptor
      watch.events = wanted
    }
    return 0
  }

  private unregister(number: number): void {
    if (this.watches.delete(number)) invoke(this.backend, control, [this.epoll, EPOLL_CTL_DEL, number, null])
  }

  private wake(waiter: Waiter): void {
    if (this.remove(waiter)) waiter.wake()
  }

  private dispatch(): void {
    for (let round = 0; round < ROUNDS && this.loop !== undefined; round++) {
      const count = invoke(this.backend, epoll_wait, [this.epoll, this.bytes, BATCH, 0])
      if (count <= 0) return
      const due: Array<Waiter> = []
      for (let i = 0; i < count; i++) {
        const events = this.bytes.view.getUint32(i * epoll_event.size + EVENTS, true)
        const watch = this.watches.get(this.bytes.view.getInt32(i * epoll_event.size + DATA, true))
        if (watch === undefined) continue
        this.clock++
        watch.last = watch.descriptor.lease.count > 0 ? Infinity : Math.max(watch.last, this.clock)
        for (const waiter of watch.waiters) {
          if ((events & (waiter.events | EPOLLERR | EPOLLHUP)) !== 0) due.push(waiter)
        }
      }
      for (const waiter of due) this.wake(waiter)
    }
  }
}
