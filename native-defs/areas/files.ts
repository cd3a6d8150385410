import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: [
    "dirent.h",
    "fcntl.h",
    "stdio.h",
    "unistd.h",
    "sys/mman.h",
    "sys/socket.h",
    "sys/stat.h",
    "sys/statfs.h",
    "sys/statvfs.h",
    "sys/xattr.h",
    "linux/limits.h",
    "linux/openat2.h"
  ],
  flags: {
    OK: /^[FRWX]_OK$/,
    RENAME: /^RENAME_(NOREPLACE|EXCHANGE|WHITEOUT)$/,
    UTIME: ["UTIME_NOW", "UTIME_OMIT"],
    FALLOC_FL: /^FALLOC_FL_(KEEP_SIZE|PUNCH_HOLE|(COLLAPSE|ZERO|INSERT|UNSHARE)_RANGE)$/,
    POSIX_FADV: /^POSIX_FADV_/,
    SYNC_FILE_RANGE: /^SYNC_FILE_RANGE_(WAIT_BEFORE|WRITE|WAIT_AFTER)$/,
    XATTR: ["XATTR_CREATE", "XATTR_REPLACE"],
    MFD: /^MFD_(CLOEXEC|ALLOW_SEALING|HUGETLB)$/,
    SPLICE_F: /^SPLICE_F_(MOVE|NONBLOCK|MORE)$/,
    RESOLVE: /^RESOLVE_/,
    STATX: /^STATX_(TYPE|MODE|NLINK|[UG]ID|[AMCB]TIME|INO|SIZE|BLOCKS|BASIC_STATS|MNT_ID|DIOALIGN)$/,
    STATX_ATTR: /^STATX_ATTR_/,
    ST: /^ST_(RDONLY|NOSUID|NODEV|NOEXEC|SYNCHRONOUS|MANDLOCK|NOATIME|NODIRATIME|RELATIME)$/
  },
  constants: ["MAX_HANDLE_SZ", "XATTR_SIZE_MAX", "XATTR_LIST_MAX", "SOL_SOCKET", "SO_SNDBUF"],
  expressions: {
    DIRENT_NAME_OFFSET: "__builtin_offsetof(struct dirent64, d_name)",
    // The mode that a `d_type` of 1 stands for.
    DT_UNIT: "DTTOIF(1)"
  },
  structs: ["dirent64", "statx", "statfs", "open_how", "file_handle"],
  fields: {
    "dirent64.d_name": "omit",
    "file_handle.f_handle": "omit",
    "statfs.f_spare": "omit",
    "__fsid_t.__val": "i32"
  }
} satisfies Area
