// Generated from native-defs/areas/mman.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const timespec = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_nsec: Layout.i64
}, { name: "timespec" }))()
