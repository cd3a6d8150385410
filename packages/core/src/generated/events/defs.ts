// Generated from native-defs/areas/events.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"

export const FAN_Q_OVERFLOW = 16384
export const FAN_EVENT_INFO_TYPE_PIDFD = 4

export const timespec = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_nsec: Layout.i64
}, { name: "timespec" }))()

export const itimerspec = /* @__PURE__ */ (() => Layout.struct({
  it_interval: timespec,
  it_value: timespec
}, { name: "itimerspec" }))()

export const inotify_event = /* @__PURE__ */ (() => Layout.struct({
  wd: Layout.i32,
  mask: Layout.u32,
  cookie: Layout.u32,
  len: Layout.u32
}, { name: "inotify_event" }))()

export const fanotify_event_metadata = /* @__PURE__ */ (() => Layout.struct({
  event_len: Layout.u32,
  vers: Layout.u8,
  metadata_len: Layout.u16,
  mask: Layout.u64,
  fd: Layout.i32,
  pid: Layout.i32
}, { name: "fanotify_event_metadata" }))()

export const fanotify_event_info_header = /* @__PURE__ */ (() => Layout.struct({
  info_type: Layout.u8,
  pad: Layout.u8,
  len: Layout.u16
}, { name: "fanotify_event_info_header" }))()

export const __kernel_fsid_t = /* @__PURE__ */ (() => Layout.struct({
  val: Layout.array(Layout.i32, 2)
}, { name: "__kernel_fsid_t" }))()

export const fanotify_event_info_fid = /* @__PURE__ */ (() => Layout.struct({
  hdr: fanotify_event_info_header,
  fsid: __kernel_fsid_t
}, { name: "fanotify_event_info_fid" }))()

export const fanotify_event_info_pidfd = /* @__PURE__ */ (() => Layout.struct({
  hdr: fanotify_event_info_header,
  pidfd: Layout.i32
}, { name: "fanotify_event_info_pidfd" }))()

export const fanotify_response = /* @__PURE__ */ (() => Layout.struct({
  fd: Layout.i32,
  response: Layout.u32
}, { name: "fanotify_response" }))()
