// Generated from native-defs/areas/io.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"
import * as arm64 from "./arm64.ts"
import * as x64 from "./x64.ts"

const isArm64 = process.arch === "arm64"

export * from "./shared.ts"

export const PATH_MAX = 4096
export const PIPE_BUF = 4096
export const IOV_MAX = 1024
export const F_GETFD = 1
export const F_SETFD = 2
export const F_GETFL = 3
export const F_SETFL = 4
export const F_DUPFD_CLOEXEC = 1030
export const FD_CLOEXEC = 1
export const POLLIN = 1
export const POLLPRI = 2
export const POLLOUT = 4
export const POLLERR = 8
export const POLLHUP = 16
export const POLLNVAL = 32
export const EPOLL_CLOEXEC = 524288
export const EPOLLIN = 1
export const EPOLLPRI = 2
export const EPOLLOUT = 4
export const EPOLLERR = 8
export const EPOLLHUP = 16
export const EPOLLET = 2147483648
export const EPOLL_CTL_ADD = 1
export const EPOLL_CTL_DEL = 2
export const EPOLL_CTL_MOD = 3
export const MADV_HUGEPAGE = 14
export const MSG_DONTWAIT = 64
export const MSG_NOSIGNAL = 16384
export const MEM_MAJOR = 1
export const TTYAUX_MAJOR = 5
export const UNIX98_PTY_SLAVE_MAJOR = 136
export const RTLD_NOW = 2
export const RTLD_NOLOAD = 4
export const RTLD_NODELETE = 4096
export const STDIN_FILENO = 0
export const STDOUT_FILENO = 1
export const STDERR_FILENO = 2
export const TCGETS = 0x5401
export const stat = isArm64 ? arm64.stat : x64.stat

export const iovec = /* @__PURE__ */ (() => Layout.struct({
  iov_base: Layout.u64,
  iov_len: Layout.u64
}, { name: "iovec" }))()

export const msghdr = /* @__PURE__ */ (() => Layout.struct({
  msg_name: Layout.u64,
  msg_namelen: Layout.u32,
  msg_iov: Layout.u64,
  msg_iovlen: Layout.u64,
  msg_control: Layout.u64,
  msg_controllen: Layout.u64,
  msg_flags: Layout.i32
}, { name: "msghdr" }))()

export const pollfd = /* @__PURE__ */ (() => Layout.struct({
  fd: Layout.i32,
  events: Layout.i16,
  revents: Layout.i16
}, { name: "pollfd" }))()

export const epoll_event = isArm64 ? arm64.epoll_event : x64.epoll_event
