// A module and its main type share a name, so that both `Fd.raw(fd)` and `(fd: Fd)` work.
import * as CStream from "./CStream.ts"
import * as Errno from "./Errno.ts"
import * as Fd from "./Fd.ts"
import * as Flags from "./Flags.ts"
import * as Kernel from "./Kernel.ts"
import * as Layout from "./Layout.ts"
import * as Name from "./Name.ts"
import * as SocketAddress from "./SocketAddress.ts"
import * as SocketOption from "./SocketOption.ts"

/** An open C stream: a `FILE *`. */
type CStream = CStream.CStream
/** Any errno, as a tagged error. */
type Errno = Errno.Errno
/** An open file descriptor. */
type Fd = Fd.Fd
/** One flag, or an array of flags of the same family. */
type Flags<Family extends string> = Flags.Flags<Family>
/** The service that makes system calls. */
type Kernel = Kernel.Kernel
/** A C type that decodes to `A` and encodes from `In`. */
type Layout<A, In = A> = Layout.Layout<A, In>
/** A path or another name, as text or as bytes. */
type Name = Name.Name
/** The address of a socket of any family. */
type SocketAddress = SocketAddress.SocketAddress
/** A socket option that reads as `A` and is set from `In`. */
type SocketOption<A, In = A> = SocketOption.SocketOption<A, In>

export { Errno, Fd, Flags, Kernel, Layout, Name }
export { CStream, SocketAddress, SocketOption }
export type { Flag } from "./Flags.ts"
export type { Region, Source, Target } from "./Region.ts"
export * as Sys from "./Sys.ts"

export * from "./generated/events/flags.ts"
export * from "./generated/files/flags.ts"
export * from "./generated/locks/flags.ts"
export * from "./generated/io/flags.ts"
export * from "./generated/sockets/flags.ts"
export * from "./internal/sys/sockets/options/index.ts"
export * from "./generated/time/flags.ts"
export * from "./generated/process/flags.ts"
export { RLIM_INFINITY } from "./generated/process/defs.ts"
export * from "./generated/system/flags.ts"
