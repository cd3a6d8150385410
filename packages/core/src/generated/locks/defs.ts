// Generated from native-defs/areas/locks.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"

export const flock = /* @__PURE__ */ (() => Layout.struct({
  l_type: Layout.i16,
  l_whence: Layout.i16,
  l_start: Layout.i64,
  l_len: Layout.i64,
  l_pid: Layout.i32
}, { name: "flock" }))()
