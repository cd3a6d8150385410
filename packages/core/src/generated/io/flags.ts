// Generated from native-defs/areas/io.ts by `npm run defs`. Do not edit.

import type { Flag } from "../../Flags.ts"
import * as arm64 from "./arm64.ts"
import * as x64 from "./x64.ts"

const isArm64 = process.arch === "arm64"

export const O_ACCMODE = 3 as Flag<"O", "O_ACCMODE">
export const O_RDONLY = 0 as Flag<"O", "O_RDONLY">
export const O_WRONLY = 1 as Flag<"O", "O_WRONLY">
export const O_RDWR = 2 as Flag<"O", "O_RDWR">
export const O_CREAT = 64 as Flag<"O", "O_CREAT">
export const O_EXCL = 128 as Flag<"O", "O_EXCL">
export const O_NOCTTY = 256 as Flag<"O", "O_NOCTTY">
export const O_TRUNC = 512 as Flag<"O", "O_TRUNC">
export const O_APPEND = 1024 as Flag<"O", "O_APPEND">
export const O_NONBLOCK = 2048 as Flag<"O", "O_NONBLOCK">
export const O_SYNC = 1052672 as Flag<"O", "O_SYNC">
export const O_ASYNC = 8192 as Flag<"O", "O_ASYNC">
export const O_DSYNC = 4096 as Flag<"O", "O_DSYNC">
export const O_DIRECTORY = (isArm64 ? arm64.O_DIRECTORY : x64.O_DIRECTORY) as Flag<"O", "O_DIRECTORY">
export const O_NOFOLLOW = (isArm64 ? arm64.O_NOFOLLOW : x64.O_NOFOLLOW) as Flag<"O", "O_NOFOLLOW">
export const O_CLOEXEC = 524288 as Flag<"O", "O_CLOEXEC">
export const O_DIRECT = (isArm64 ? arm64.O_DIRECT : x64.O_DIRECT) as Flag<"O", "O_DIRECT">
export const O_NOATIME = 262144 as Flag<"O", "O_NOATIME">
export const O_PATH = 2097152 as Flag<"O", "O_PATH">
export const O_TMPFILE = (isArm64 ? arm64.O_TMPFILE : x64.O_TMPFILE) as Flag<"O", "O_TMPFILE">
export const SEEK_SET = 0 as Flag<"SEEK", "SEEK_SET">
export const SEEK_CUR = 1 as Flag<"SEEK", "SEEK_CUR">
export const SEEK_END = 2 as Flag<"SEEK", "SEEK_END">
export const SEEK_DATA = 3 as Flag<"SEEK", "SEEK_DATA">
export const SEEK_HOLE = 4 as Flag<"SEEK", "SEEK_HOLE">
export const AT_SYMLINK_NOFOLLOW = 256 as Flag<"AT", "AT_SYMLINK_NOFOLLOW">
export const AT_REMOVEDIR = 512 as Flag<"AT", "AT_REMOVEDIR">
export const AT_SYMLINK_FOLLOW = 1024 as Flag<"AT", "AT_SYMLINK_FOLLOW">
export const AT_NO_AUTOMOUNT = 2048 as Flag<"AT", "AT_NO_AUTOMOUNT">
export const AT_EMPTY_PATH = 4096 as Flag<"AT", "AT_EMPTY_PATH">
export const AT_RECURSIVE = 32768 as Flag<"AT", "AT_RECURSIVE">
export const AT_EACCESS = 512 as Flag<"AT", "AT_EACCESS">
export const AT_STATX_SYNC_AS_STAT = 0 as Flag<"AT", "AT_STATX_SYNC_AS_STAT">
export const AT_STATX_FORCE_SYNC = 8192 as Flag<"AT", "AT_STATX_FORCE_SYNC">
export const AT_STATX_DONT_SYNC = 16384 as Flag<"AT", "AT_STATX_DONT_SYNC">
export const AT_FDCWD = -100 as Flag<"Cwd", "AT_FDCWD">
export const RWF_HIPRI = 1 as Flag<"RWF", "RWF_HIPRI">
export const RWF_DSYNC = 2 as Flag<"RWF", "RWF_DSYNC">
export const RWF_SYNC = 4 as Flag<"RWF", "RWF_SYNC">
export const RWF_NOWAIT = 8 as Flag<"RWF", "RWF_NOWAIT">
export const RWF_APPEND = 16 as Flag<"RWF", "RWF_APPEND">
export const S_IFMT = 61440 as Flag<"S", "S_IFMT">
export const S_IFDIR = 16384 as Flag<"S", "S_IFDIR">
export const S_IFCHR = 8192 as Flag<"S", "S_IFCHR">
export const S_IFBLK = 24576 as Flag<"S", "S_IFBLK">
export const S_IFREG = 32768 as Flag<"S", "S_IFREG">
export const S_IFIFO = 4096 as Flag<"S", "S_IFIFO">
export const S_IFLNK = 40960 as Flag<"S", "S_IFLNK">
export const S_IFSOCK = 49152 as Flag<"S", "S_IFSOCK">
export const S_ISUID = 2048 as Flag<"S", "S_ISUID">
export const S_ISGID = 1024 as Flag<"S", "S_ISGID">
export const S_ISVTX = 512 as Flag<"S", "S_ISVTX">
export const S_IRUSR = 256 as Flag<"S", "S_IRUSR">
export const S_IWUSR = 128 as Flag<"S", "S_IWUSR">
export const S_IXUSR = 64 as Flag<"S", "S_IXUSR">
export const S_IRGRP = 32 as Flag<"S", "S_IRGRP">
export const S_IWGRP = 16 as Flag<"S", "S_IWGRP">
export const S_IXGRP = 8 as Flag<"S", "S_IXGRP">
export const S_IROTH = 4 as Flag<"S", "S_IROTH">
export const S_IWOTH = 2 as Flag<"S", "S_IWOTH">
export const S_IXOTH = 1 as Flag<"S", "S_IXOTH">
export const S_IRWXU = 448 as Flag<"S", "S_IRWXU">
export const S_IRWXG = 56 as Flag<"S", "S_IRWXG">
export const S_IRWXO = 7 as Flag<"S", "S_IRWXO">
