import { file_handle } from "../../../generated/files/defs.ts"
import { viewOf } from "./records.ts"

/** A file system's own name for a file. It can be stored, and sent to another process. */
export interface FileHandle {
  readonly type: number
  readonly bytes: Uint8Array
}

/** Decodes the `struct file_handle` that starts at `at`. */
export const handleAt = (bytes: Uint8Array, at: number): FileHandle => {
  const header = file_handle.unsafeRead(viewOf(bytes), at)
  const start = at + file_handle.size
  return { type: header.handle_type, bytes: bytes.slice(start, start + header.handle_bytes) }
}
