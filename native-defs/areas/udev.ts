import type { Area } from "../area.ts"

export default {
  package: "udev",
  headers: ["dirent.h", "limits.h", "poll.h", "unistd.h", "net/if.h", "sys/statfs.h", "linux/filter.h"],
  constants: [
    /^DT_(DIR|LNK|REG|UNKNOWN)$/,
    /^(NAME_MAX|PATH_MAX|IF_NAMESIZE|POLLIN|F_OK)$/,
    /^BPF_(LD|W|ABS|JMP|JEQ|K|RET|ALU|AND)$/
  ],
  expressions: {
    D_RECLEN: "__builtin_offsetof(struct dirent64, d_reclen)",
    D_TYPE: "__builtin_offsetof(struct dirent64, d_type)",
    D_NAME: "__builtin_offsetof(struct dirent64, d_name)",
    F_TYPE: "__builtin_offsetof(struct statfs, f_type)",
    STATFS_SIZE: "sizeof(struct statfs)"
  }
} satisfies Area
