/**
 * What every class of device shares: opening, the handle, and undoing changes.
 */
import { type Errno, Fd, type Flags, type Kernel, Name, Sys } from "@effect-linux/core"
import { Device, type Udev } from "@effect-linux/udev"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"

/** The file is not the kind of device that was asked for. */
export class WrongDevice extends Data.TaggedError("WrongDevice")<{
  /** The class that was asked for, such as `"Block"`. */
  readonly expected: string
  /** What was opened, unless it was given as an `Fd`. */
  readonly path: string | undefined
  readonly message: string
}> {}

const TypeId = "~effect-linux/Handle"

/** An open device of the classes `Kind`. */
export interface Handle<Kind extends string> {
  readonly "~effect-linux/Handle": { readonly [K in Kind]: true }
  /** Its descriptor, for reads, writes and ioctls of your own. */
  readonly fd: Fd
}

/** A device node: its path, its udev `Device`, or a descriptor that is already open and stays its owner's. */
export type Location = Name | Device | Fd

/** The effect of opening a device. It needs `Udev` only if the location can be a `Device`. */
export type Opened<A, L = Name> = Effect.Effect<
  A,
  Errno | WrongDevice,
  Kernel | Scope.Scope | (L extends Device ? Udev : never)
>

/** The effect of a change that is undone when the scope closes. */
export type Change<A = void> = Effect.Effect<A, Errno, Scope.Scope>

/** How to recognise a class of device. */
export interface Class<Kind extends string> {
  /** Its name, and those of the classes that it also belongs to. */
  readonly kinds: readonly [Kind, ...Array<Kind>]
  /** For messages: "a terminal". */
  readonly noun: string
  readonly node: "BlockDevice" | "CharacterDevice"
  /** The driver's major number, if it has a fixed one. Other drivers' nodes are then never opened. */
  readonly major?: number
  /** The subsystem of its character devices. A node that sysfs lists under another is then never opened. */
  readonly subsystem?: string
  /** A harmless ioctl that other drivers answer with `ENOTTY` or `EINVAL`. */
  readonly probe?: (fd: Fd) => Effect.Effect<unknown, Errno>
}

/** Makes the handle of a descriptor that is known to be of a class. */
export const handleOf = <Kind extends string>({ kinds }: Pick<Class<Kind>, "kinds">, fd: Fd): Handle<Kind> => ({
  [TypeId]: Object.fromEntries(kinds.map((kind) => [kind, true])) as Record<Kind, true>,
  fd
})

/** The descriptor of a handle. For anything else it gives what every call refuses, so that no wrapper throws. */
export const fdOf = (handle: Handle<never>): Fd => handle?.fd

/** Runs a scoped effect so that, if it fails or is interrupted, what it acquired goes at once. */
export const allOrNothing = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R | Scope.Scope> =>
  Effect.acquireUseRelease(
    Effect.flatMap(Effect.scope, (parent) => Scope.fork(parent)),
    (scope) => Scope.provide(effect, scope),
    (scope, exit) => (Exit.isSuccess(exit) ? Effect.void : Scope.close(scope, exit))
  )

export const wrongDevice = (of: Pick<Class<string>, "kinds" | "noun">, path: string | undefined): WrongDevice =>
  new WrongDevice({
    expected: of.kinds[0],
    path,
    message: `${path === undefined ? "The descriptor" : Name.quote(path)} is not ${of.noun}`
  })

const fits = (of: Class<string>, { rdev, type }: Pick<Sys.Stat, "rdev" | "type">): boolean =>
  type === of.node && (of.major === undefined || Sys.major(rdev) === of.major)

/** Makes the handle of an open descriptor, if it is of the class. */
export const recognise = <Kind extends string>(
  of: Class<Kind>,
  fd: Fd,
  path?: string
): Effect.Effect<Handle<Kind>, Errno | WrongDevice> =>
  Effect.gen(function* () {
    if (!fits(of, yield* Sys.fstat(fd))) return yield* wrongDevice(of, path)
    if (of.probe !== undefined) {
      yield* Effect.catchTag(of.probe(fd), ["ENOTTY", "EINVAL"], () => wrongDevice(of, path))
    }
    return handleOf(of, fd)
  })

const nodeOf = ({ devnum, subsystem }: Device): Pick<Sys.Stat, "rdev" | "type"> =>
  Option.match(devnum, {
    onNone: () => ({ rdev: 0n, type: "Unknown" }),
    onSome: (rdev) => ({ rdev, type: Option.contains(subsystem, "block") ? "BlockDevice" : "CharacterDevice" })
  })

const isForeign = ({ subsystem }: Class<string>, rdev: bigint): Effect.Effect<boolean, never, Kernel> =>
  subsystem === undefined
    ? Effect.succeed(false)
    : Effect.match(Sys.readlink(`/sys/dev/char/${Sys.major(rdev)}:${Sys.minor(rdev)}/subsystem`), {
        onSuccess: (target) => !target.endsWith(`/${subsystem}`),
        // Ptys are not in sysfs, and a container may have none.
        onFailure: () => false
      })

// It looks first, as merely opening the wrong thing can do harm: a FIFO waits, a tape rewinds, and a watchdog starts.
const openAt = <Kind extends string>(
  of: Class<Kind>,
  location: Location,
  flags: Flags<"O">
): Opened<Handle<Kind>, Location> =>
  Effect.gen(function* () {
    if (Fd.isFd(location)) return yield* recognise(of, location)
    if (Device.isDevice(location)) {
      const path = Option.getOrElse(location.devnode, () => location.syspath)
      const node = nodeOf(location)
      if (!fits(of, node) || (yield* isForeign(of, node.rdev))) return yield* wrongDevice(of, path)
      return yield* recognise(of, yield* Device.open(location, flags), path)
    }
    const status = yield* Sys.stat(location)
    const path = typeof location === "string" ? location : Name.decode(location)
    if (!fits(of, status) || (yield* isForeign(of, status.rdev))) return yield* wrongDevice(of, path)
    return yield* recognise(of, yield* Sys.open(location, flags), path)
  })

/** Opens a device for as long as the scope lasts. */
export const open = <Kind extends string, L extends Location>(
  of: Class<Kind>,
  location: L,
  flags: Flags<"O">
): Opened<Handle<Kind>, L> => allOrNothing(openAt(of, location, flags)) as Opened<Handle<Kind>, L>

// What a device answers once it is unplugged, hung up, deleted or closed. There is nothing left to undo then.
const gone: ReadonlyArray<Errno.Code> = ["ENODEV", "ENXIO", "EIO", "EBADF", "EBADFD"]

/** Makes a change, and runs `undo` when the scope closes. A failure to undo is a defect, unless the device has gone. */
export const undoing = <A, E, R>(
  change: Effect.Effect<A, E, R>,
  undo: (result: A) => Effect.Effect<unknown, Errno>
): Effect.Effect<A, E, R | Scope.Scope> =>
  Effect.acquireRelease(change, (result) =>
    Effect.catch(undo(result), (error) => (gone.includes(error._tag) ? Effect.void : Effect.die(error)))
  )

/** What a scope is to put back. */
interface Saved<State> {
  readonly scope: Scope.Scope
  state: State
}

/** Takes a scope out of the list. The next one inherits what it saved; if there is none, that is given to the caller. */
const withdraw = <State>(list: Array<Saved<State>>, scope: Scope.Scope): Saved<State> | undefined => {
  const at = list.findIndex((saved) => saved.scope === scope)
  if (at < 0) return undefined
  const [saved] = list.splice(at, 1)
  if (at === list.length) return saved
  list[at]!.state = saved!.state
  return undefined
}

/**
 * For state that can be read and written: gives a function that runs a change to it. The first change in a scope saves
 * the state, and the scope puts that back. So a program that sets it a million times neither grows nor replays them.
 * Changes take turns, as one may write back what it has read.
 *
 * Scopes can close in any order, so only the one that changed the state last writes; the others leave it their duty.
 */
export const restoring = <H extends Handle<never>, State>(
  save: (handle: H) => Effect.Effect<State, Errno>,
  restore: (handle: H, state: State) => Effect.Effect<unknown, Errno>
): (<A, E, R>(handle: H, change: Effect.Effect<A, E, R>) => Effect.Effect<A, E | Errno, R | Scope.Scope>) => {
  const records = new WeakMap<Fd, { readonly turn: Semaphore.Semaphore; readonly list: Array<Saved<State>> }>()
  return (handle, change) =>
    Effect.flatMap(Effect.scope, (scope) => {
      const fd = fdOf(handle)
      // Saving refuses what is no handle.
      if (!Fd.isFd(fd)) return Effect.andThen(save(handle), change)
      if (!records.has(fd)) records.set(fd, { turn: Semaphore.makeUnsafe(1), list: [] })
      const { list, turn } = records.get(fd)!
      let first = false
      const enter = Effect.gen(function* () {
        if (list.at(-1)?.scope === scope) return yield* change
        const state = yield* save(handle)
        // A change of several steps can fail half-way.
        const result = yield* Effect.onError(change, () => Effect.ignore(restore(handle, state)))
        first = !list.some((saved) => saved.scope === scope)
        withdraw(list, scope)
        list.push({ scope, state })
        return result
      })
      const leave = Effect.suspend(() => {
        const saved = withdraw(list, scope)
        return saved === undefined ? Effect.void : restore(handle, saved.state)
      })
      // A closed scope runs a finalizer at once, so it is added when the turn is over.
      const register = () => (first ? undoing(Effect.void, () => turn.withPermit(leave)) : Effect.void)
      return Effect.uninterruptible(Effect.tap(turn.withPermit(enter), register))
    })
}
