import * as Command from "./Command.ts"
import * as Direction from "./Direction.ts"
import * as Ioctl from "./Ioctl.ts"

/** The number of an ioctl. */
type Command = Command.Command
/** The direction bits of a command. */
type Direction = Direction.Direction
/** An ioctl: a function of an `Fd` and `Args` that gives an `A`. */
type Ioctl<Args extends ReadonlyArray<unknown>, A> = Ioctl.Ioctl<Args, A>

export { Command, Direction, Ioctl }
