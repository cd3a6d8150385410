// Generated from native-defs/areas/io.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"

export const timespec = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_nsec: Layout.i64
}, { name: "timespec" }))()
