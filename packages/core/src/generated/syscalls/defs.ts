// Generated from native-defs/areas/syscalls.ts by `npm run defs`. Do not edit.

import * as arm64 from "./arm64.ts"
import * as x64 from "./x64.ts"

const isArm64 = process.arch === "arm64"

export const syscalls: Readonly<Record<string, number | undefined>> = isArm64 ? arm64.syscalls : x64.syscalls
