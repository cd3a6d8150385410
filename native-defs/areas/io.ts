import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: [
    "dlfcn.h",
    "fcntl.h",
    "limits.h",
    "poll.h",
    "unistd.h",
    "sys/epoll.h",
    "sys/ioctl.h",
    "sys/mman.h",
    "sys/socket.h",
    "sys/stat.h",
    "sys/uio.h",
    "linux/major.h"
  ],
  flags: {
    O: [
      /^O_(RDONLY|WRONLY|RDWR|ACCMODE|CREAT|EXCL|NOCTTY|TRUNC|APPEND|NONBLOCK|DSYNC|SYNC|ASYNC)$/,
      /^O_(DIRECT|DIRECTORY|NOFOLLOW|NOATIME|CLOEXEC|PATH|TMPFILE)$/
    ],
    SEEK: /^SEEK_(SET|CUR|END|DATA|HOLE)$/,
    AT: [
      /^AT_(SYMLINK_NOFOLLOW|SYMLINK_FOLLOW|REMOVEDIR|EACCESS|NO_AUTOMOUNT|EMPTY_PATH|RECURSIVE)$/,
      /^AT_STATX_(SYNC_AS_STAT|FORCE_SYNC|DONT_SYNC)$/
    ],
    Cwd: ["AT_FDCWD"],
    RWF: /^RWF_(HIPRI|DSYNC|SYNC|NOWAIT|APPEND)$/,
    S: [/^S_IF[A-Z]+$/, /^S_IS(UID|GID|VTX)$/, /^S_I[RWX](USR|GRP|OTH)$/, /^S_IRWX[UGO]$/]
  },
  constants: [
    /^(IOV_MAX|PIPE_BUF|PATH_MAX)$/,
    /^(F_[GS]ETF[DL]|F_DUPFD_CLOEXEC|FD_CLOEXEC)$/,
    /^POLL(IN|OUT|PRI|ERR|HUP|NVAL)$/,
    /^EPOLL(IN|OUT|PRI|ERR|HUP|ET|_CLOEXEC|_CTL_ADD|_CTL_MOD|_CTL_DEL)$/,
    "MADV_HUGEPAGE",
    /^MSG_(DONTWAIT|NOSIGNAL)$/,
    /^(MEM|TTYAUX|UNIX98_PTY_SLAVE)_MAJOR$/,
    /^RTLD_(NOW|NOLOAD|NODELETE)$/,
    /^STD(IN|OUT|ERR)_FILENO$/
  ],
  ioctls: ["TCGETS"],
  // On both CPUs the C library's struct stat is the kernel's, with names for the times.
  structs: ["stat", "timespec", "iovec", "msghdr", "pollfd", "epoll_event"],
  fields: {
    "iovec.iov_base": "u64",
    "msghdr.msg_name": "u64",
    "msghdr.msg_iov": "u64",
    "msghdr.msg_control": "u64",
    "epoll_event.data": "u64"
  }
} satisfies Area
