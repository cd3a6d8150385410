// Generated from native-defs/areas/system.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"

export const CLONE_FILES = 1024
export const FSOPEN_CLOEXEC = 1
export const FSMOUNT_CLOEXEC = 1
export const MQ_PRIO_MAX = 32768
export const SI_LOAD_SHIFT = 16
export const TFD_CLOEXEC = 524288
export const TFD_TIMER_ABSTIME = 1

export const group = /* @__PURE__ */ (() => Layout.struct({
  gr_name: Layout.unsafePointer,
  gr_passwd: Layout.unsafePointer,
  gr_gid: Layout.u32,
  gr_mem: Layout.unsafePointer
}, { name: "group" }))()

export const timespec = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_nsec: Layout.i64
}, { name: "timespec" }))()

export const itimerspec = /* @__PURE__ */ (() => Layout.struct({
  it_interval: timespec,
  it_value: timespec
}, { name: "itimerspec" }))()

export const landlock_path_beneath_attr = /* @__PURE__ */ (() => Layout.packed({
  allowed_access: Layout.u64,
  parent_fd: Layout.i32
}, { name: "landlock_path_beneath_attr" }))()

export const landlock_ruleset_attr = /* @__PURE__ */ (() => Layout.struct({
  handled_access_fs: Layout.u64
}, { name: "landlock_ruleset_attr" }))()

export const mount_attr = /* @__PURE__ */ (() => Layout.struct({
  attr_set: Layout.u64,
  attr_clr: Layout.u64,
  propagation: Layout.u64,
  userns_fd: Layout.u64
}, { name: "mount_attr" }))()

export const mq_attr = /* @__PURE__ */ (() => Layout.struct({
  mq_flags: Layout.i64,
  mq_maxmsg: Layout.i64,
  mq_msgsize: Layout.i64,
  mq_curmsgs: Layout.i64
}, { name: "mq_attr", size: 64 }))()

export const passwd = /* @__PURE__ */ (() => Layout.struct({
  pw_name: Layout.unsafePointer,
  pw_passwd: Layout.unsafePointer,
  pw_uid: Layout.u32,
  pw_gid: Layout.u32,
  pw_gecos: Layout.unsafePointer,
  pw_dir: Layout.unsafePointer,
  pw_shell: Layout.unsafePointer
}, { name: "passwd" }))()

export const sysinfo = /* @__PURE__ */ (() => Layout.struct({
  uptime: Layout.i64,
  loads: Layout.array(Layout.u64, 3),
  totalram: Layout.u64,
  freeram: Layout.u64,
  sharedram: Layout.u64,
  bufferram: Layout.u64,
  totalswap: Layout.u64,
  freeswap: Layout.u64,
  procs: Layout.u16,
  pad: Layout.u16,
  totalhigh: Layout.u64,
  freehigh: Layout.u64,
  mem_unit: Layout.u32,
  _f: Layout.flexibleCString()
}, { name: "sysinfo" }))()

export const utsname = /* @__PURE__ */ (() => Layout.struct({
  sysname: Layout.cString(65),
  nodename: Layout.cString(65),
  release: Layout.cString(65),
  version: Layout.cString(65),
  machine: Layout.cString(65),
  domainname: Layout.cString(65)
}, { name: "utsname" }))()
