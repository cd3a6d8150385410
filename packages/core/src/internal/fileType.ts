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

const types: Readonly<Record<number, FileType>> = {
  [S_IFREG]: "File",
  [S_IFDIR]: "Directory",
  [S_IFLNK]: "SymbolicLink",
  [S_IFBLK]: "BlockDevice",
  [S_IFCHR]: "CharacterDevice",
  [S_IFIFO]: "FIFO",
  [S_IFSOCK]: "Socket"
}

export const fileTypeOf = (mode: number): FileType => types[mode & S_IFMT] ?? "Unknown"
