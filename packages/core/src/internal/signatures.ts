/**
 * Calls that the library makes for its own needs in more than one place.
 */
import type { Signature } from "./backend.ts"
import { signature } from "./signature.ts"

export const open: Signature = signature("open", "libc", { path: "path", flags: "integer" })

/** `open` relative to a directory, under the same name. */
export const openat: Signature = signature(
  "open",
  "syscall",
  { dirfd: "fd", path: "path", flags: "integer" },
  { as: "openat" }
)

export const close: Signature = signature("close", "libc", { fd: "fd" }, { releases: true })

export const fstat: Signature = signature("fstat", "syscall", { fd: "fd", statbuf: "pointer" })

/** For the commands that take an integer or nothing. */
export const fcntl: Signature = signature("fcntl", "syscall", { fd: "fd", cmd: "integer", arg: "integer" })

export const poll: Signature = signature("poll", "libc", { fds: "pointer", nfds: "integer", timeout: "integer" })

export const epoll_wait: Signature = signature("epoll_wait", "libc", {
  epfd: "fd",
  events: "pointer",
  max: "integer",
  timeout: "integer"
})

export const getsockopt: Signature = signature("getsockopt", "libc", {
  fd: "fd",
  level: "integer",
  optname: "integer",
  optval: "pointer",
  optlen: "pointer"
})
