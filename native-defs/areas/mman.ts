import type { Area } from "../area.ts"

export default {
  package: "memory",
  headers: [
    "sys/ioctl.h",
    "sys/mman.h",
    "sys/socket.h",
    "sys/stat.h",
    "sys/statfs.h",
    "linux/fs.h",
    "linux/magic.h",
    "linux/major.h"
  ],
  flags: {
    PROT: /^PROT_(NONE|READ|WRITE|EXEC)$/,
    MS: /^MS_(SYNC|ASYNC|INVALIDATE)$/,
    // Only advice after which every page can still be touched. madvise refuses whatever is not listed here.
    MADV: [
      /^MADV_(NORMAL|RANDOM|SEQUENTIAL|WILLNEED|DONTNEED|FREE|REMOVE|COLD|PAGEOUT|POPULATE_READ|POPULATE_WRITE)$/,
      /^MADV_(DONTFORK|DOFORK|WIPEONFORK|KEEPONFORK|MERGEABLE|UNMERGEABLE|HUGEPAGE|NOHUGEPAGE|DONTDUMP|DODUMP)$/
    ]
  },
  constants: [
    /^MAP_(SHARED|PRIVATE|ANONYMOUS|FIXED|NORESERVE)$/,
    /^S_IF(MT|REG|BLK|CHR|SOCK)$/,
    /^(SOL_SOCKET|SO_DOMAIN|AF_PACKET|AF_XDP)$/,
    "MREMAP_MAYMOVE",
    "HUGETLBFS_MAGIC",
    "MEM_MAJOR"
  ],
  ioctls: ["BLKGETSIZE64"],
  structs: ["stat", "statfs"]
} satisfies Area
