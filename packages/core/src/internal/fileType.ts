import { S_IFBLK, S_IFCHR, S_IFDIR, S_IFIFO, S_IFLNK, S_IFMT, S_IFREG, S_IFSOCK } from "../generated/io/flags.ts"

/** The type of a file, by the names that Effect's `FileSystem` uses. */
export type FileType =
  | "File"
  | "Directory"
  | "SymbolicLink"
  | "BlockDevice"
  | "CharacterDevice"
  | "FIFO"
  | "Socket"
  | "Unknown"

// `S_IFIFO` is the lowest bit of the type. V8 keeps small keys in an array, and large ones in a hash table.
const types: Readonly<Record<number, FileType>> = {
  [S_IFREG / S_IFIFO]: "File",
  [S_IFDIR / S_IFIFO]: "Directory",
  [S_IFLNK / S_IFIFO]: "SymbolicLink",
  [S_IFBLK / S_IFIFO]: "BlockDevice",
  [S_IFCHR / S_IFIFO]: "CharacterDevice",
  [S_IFIFO / S_IFIFO]: "FIFO",
  [S_IFSOCK / S_IFIFO]: "Socket"
}

export const fileTypeOf = (mode: number): FileType => types[(mode & S_IFMT) / S_IFIFO] ?? "Unknown"
