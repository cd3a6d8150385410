/**
 * Keeps account of descriptors and mappings.
 */
import type { Verdict } from "@effect-linux/core/internal"
import { fdsOf, identityOf, pathsOfFd } from "./files.ts"
import type { Attempt, Hook, Owned } from "./hooks.ts"

/** A descriptor that is still open. */
export interface LeakedFd {
  readonly _tag: "Fd"
  /** The call that made it. */
  readonly syscall: string
  readonly fd: number
  /** What it leads to: a path, or a description such as `pipe:[123]`. */
  readonly path: string | undefined
}

/** Memory that is still mapped. */
export interface LeakedMapping {
  readonly _tag: "Mapping"
  /** The call that made it. */
  readonly syscall: string
  readonly address: bigint
  readonly length: number
  /** The file that it maps, unless it is anonymous. */
  readonly path: string | undefined
}

/** Something that was left behind. */
export type Leak = LeakedFd | LeakedMapping

interface Entry {
  readonly syscall: string
  readonly identity: string | undefined
  readonly handle?: Owned
}

// `Sys.unsafeSyscall` passes the call's number first.
const argsOf = ({ args, signature }: Attempt): Attempt["args"] =>
  signature.symbol === "syscall" ? args.slice(1) : args

export class Ledger implements Hook {
  readonly stage = "observer"
  private readonly fds = new Map<number, Entry>()
  private readonly mappings = new Map<bigint, LeakedMapping>()
  /** A handle is made in the step in which its call returns, with at most an `fcntl` or a `close` in between. */
  private lastCall = ""
  private lastFcntl = -1

  onCall(attempt: Attempt): Verdict | undefined {
    // Forgotten first: once a close on a thread is done, another call can have the number before we hear of it.
    if (attempt.signature.name === "close") return void this.fds.delete(Number(argsOf(attempt)[0]))
    return { after: (result) => this.returned(attempt, result) }
  }

  onOwned(handle: Owned): void {
    const { number } = handle
    this.fds.set(number, {
      syscall: number === this.lastFcntl ? "fcntl" : this.lastCall,
      identity: identityOf(number),
      handle
    })
  }

  leaks(): ReadonlyArray<Leak> {
    // A number without a live handle was disowned or never had one, so anyone may have closed and reused it.
    const open = [...this.fds].filter(
      ([number, { handle, identity }]) =>
        handle?.closed === false || (identity !== undefined && identity === identityOf(number))
    )
    return [
      ...open.map(([fd, { syscall }]): Leak => ({ _tag: "Fd", syscall, fd, path: pathsOfFd(fd)[0] })),
      ...this.mappings.values()
    ]
  }

  private returned(attempt: Attempt, result: number): void {
    const args = argsOf(attempt)
    const { name, symbol } = attempt.signature
    // It is made even when a fault has it report an error.
    if (name === "munmap") this.mappings.delete(BigInt(args[0] as bigint))
    if (result < 0) return
    this.lastFcntl = name === "fcntl" ? result : -1
    if (name !== "fcntl") this.lastCall = name
    if (/^open(at2?)?$/.test(symbol)) this.fds.set(result, { syscall: name, identity: identityOf(result) })
    else if (name === "mmap") {
      const [address, path] = [BigInt(result), fdsOf(attempt).flatMap(pathsOfFd)[0]]
      this.mappings.set(address, { _tag: "Mapping", syscall: name, address, length: Number(args[1]), path })
    } else if (name === "mremap") {
      const [old, address] = [this.mappings.get(BigInt(args[0] as bigint)), BigInt(result)]
      if (old === undefined) return
      this.mappings.delete(old.address)
      this.mappings.set(address, { ...old, address, length: Number(args[2]) })
    }
  }
}
