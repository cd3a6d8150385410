import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: ["fcntl.h", "sys/file.h"],
  flags: {
    // The commands that make the kernel send SIGIO, which ends a process, are left out.
    F: [/^F_(DUPFD|DUPFD_CLOEXEC|[GS]ETF[DL]|[GS]ETPIPE_SZ|(ADD|GET)_SEALS)$/, /^F_(OFD_)?(GETLK|SETLK|SETLKW)$/],
    FD: ["FD_CLOEXEC"],
    F_SEAL: /^F_SEAL_/,
    F_LCK: ["F_RDLCK", "F_WRLCK", "F_UNLCK"],
    LOCK: /^LOCK_(SH|EX|NB|UN)$/
  },
  structs: ["flock"]
} satisfies Area
