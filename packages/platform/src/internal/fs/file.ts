import { Buffer } from "node:buffer"
import { AT_EMPTY_PATH, type Errno, Fd, Sys } from "@effect-linux/core"
import type { Descriptor } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import * as Option from "effect/Option"
import * as PlatformError from "effect/PlatformError"
import { attempt, invalid } from "./errors.ts"
import { info } from "./status.ts"
import { withLength } from "./values.ts"

type Result<A> = Effect.Effect<A, PlatformError.PlatformError>

/** A transfer at a position or, without one, wherever the descriptor is. */
type Transfer<A> = (position: bigint | undefined) => Effect.Effect<A, Errno>

const itself = (count: number): number => count

/** An open file. As in Node, it keeps a position of its own, which appending does not move. */
export class File implements FileSystem.File {
  readonly [FileSystem.FileTypeId]: typeof FileSystem.FileTypeId = FileSystem.FileTypeId
  private readonly handle: Fd
  private readonly append: boolean
  private position = 0n
  private seekable = true

  constructor(handle: Fd, append: boolean) {
    this.handle = handle
    this.append = append
  }

  /** Not in the interface, but Node's files have it. */
  get fd(): number {
    return Fd.raw(this.handle)
  }

  get stat(): Result<FileSystem.File.Info> {
    // A call on a descriptor uses that one's kernel.
    return attempt("stat", undefined, info(this.handle, "", AT_EMPTY_PATH)) as Result<FileSystem.File.Info>
  }

  get sync(): Result<void> {
    return attempt("sync", undefined, Sys.fsync(this.handle))
  }

  seek(offset: bigint, from: FileSystem.SeekMode): Result<bigint> {
    const move = Effect.suspend(() => {
      if (typeof offset !== "bigint") return invalid("lseek", "offset must be a bigint")
      const position = from === "start" ? offset : this.position + offset
      if (position < 0n) return invalid("lseek", "Cannot seek before the start of the file")
      return Effect.succeed((this.position = position))
    })
    return attempt("seek", undefined, move)
  }

  read(buffer: Uint8Array, options?: FileSystem.File.ReadOptions): Result<number> {
    const read: Transfer<number> = (at) => {
      if (buffer?.length === 0) return Effect.succeed(0)
      return at === undefined ? Sys.readBuf(this.handle, buffer) : Sys.preadBuf(this.handle, buffer, at)
    }
    return attempt("read", undefined, this.reading(read, itself, options?.position))
  }

  readAlloc(size: number, options?: FileSystem.File.ReadOptions): Result<Option.Option<Uint8Array>> {
    const read: Transfer<Uint8Array> = (at) => {
      if (size === 0) return Effect.succeed(new Uint8Array())
      return at === undefined ? Sys.read(this.handle, size) : Sys.pread(this.handle, size, at)
    }
    return Effect.map(
      attempt(
        "readAlloc",
        undefined,
        this.reading(read, (bytes) => bytes.length, options?.position)
      ),
      ({ buffer, byteOffset, length }) =>
        length === 0 ? Option.none() : Option.some(Buffer.from(buffer, byteOffset, length))
    )
  }

  truncate(length?: number): Result<void> {
    const cut = withLength(length, (size) =>
      Effect.map(Sys.ftruncate(this.handle, size), () => {
        if (!this.append && this.position > size) this.position = BigInt(size)
      })
    )
    return attempt("truncate", undefined, cut)
  }

  write(buffer: Uint8Array): Result<number> {
    return attempt("write", undefined, this.writing(buffer))
  }

  writeAll(buffer: Uint8Array): Result<void> {
    if (buffer?.length === 0) return Effect.void
    return Effect.flatMap(attempt("writeAll", undefined, this.writing(buffer)), (count) =>
      count > 0
        ? this.writeAll(buffer.subarray(count))
        : Effect.fail(
            PlatformError.systemError({
              _tag: "WriteZero",
              module: "FileSystem",
              method: "writeAll",
              pathOrDescriptor: (this.handle as Descriptor).number,
              description: "the file took no bytes"
            })
          )
    )
  }

  private reading<A>(read: Transfer<A>, countOf: (result: A) => number, at?: bigint): Effect.Effect<A, Errno> {
    if (at === undefined) return this.advancing(read, countOf)
    return at < 0n ? invalid("pread", "Cannot read before the start of the file") : read(at)
  }

  private writing(buffer: Uint8Array): Effect.Effect<number, Errno> {
    if (!ArrayBuffer.isView(buffer)) return invalid("write", "buffer must be a Uint8Array")
    const write: Transfer<number> = (at) =>
      at === undefined ? Sys.write(this.handle, buffer) : Sys.pwrite(this.handle, buffer, Number(at))
    return this.append ? write(undefined) : this.advancing(write, itself)
  }

  private advancing<A>(transfer: Transfer<A>, countOf: (result: A) => number): Effect.Effect<A, Errno> {
    return Effect.suspend(() => {
      if (!this.seekable) return transfer(undefined)
      const start = this.position
      return Effect.matchEffect(transfer(start), {
        onSuccess: (result) => {
          this.position = start + BigInt(countOf(result))
          return Effect.succeed(result)
        },
        onFailure: (error) => {
          if (error._tag !== "ESPIPE") return Effect.fail(error)
          this.seekable = false
          return transfer(undefined)
        }
      })
    })
  }
}
