import type { Area } from "../area.ts"

export default {
  package: "ioctl",
  headers: ["fcntl.h", "poll.h", "unistd.h", "sys/mman.h", "sys/ioctl.h", "linux/ioctl.h"],
  constants: [
    /^_IOC_(NONE|READ|WRITE)$/,
    /^(F_SETFD|FD_CLOEXEC|STDERR_FILENO)$/,
    /^_IOC_(NR|TYPE|SIZE|DIR)(SHIFT|MASK)$/,
    /^(PROT_(NONE|READ|WRITE)|MAP_(PRIVATE|ANONYMOUS)|MADV_DONTNEED|MS_ASYNC|POLLIN|POLLOUT)$/
  ],
  ioctls: ["FIONBIO", "FIOASYNC"]
} satisfies Area
