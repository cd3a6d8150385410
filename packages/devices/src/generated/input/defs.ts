// Generated from native-defs/areas/input.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const INPUT_MAJOR = 13
export const UINPUT_MAX_NAME_SIZE = 80
export const INPUT_PROP_MAX = 31
export const KEY_MAX = 767
export const REL_MAX = 15
export const ABS_MAX = 63
export const SW_MAX = 16
export const MSC_MAX = 7
export const LED_MAX = 15
export const SND_MAX = 7
export const EVIOCGVERSION = 0x80044501
export const EVIOCGID = 0x80084502
export const EVIOCGRAB = 0x40044590
export const UI_DEV_CREATE = 0x5501
export const UI_DEV_DESTROY = 0x5502
export const UI_DEV_SETUP = 0x405c5503
export const UI_ABS_SETUP = 0x401c5504
export const UI_SET_EVBIT = 0x40045564
export const UI_SET_KEYBIT = 0x40045565
export const UI_SET_RELBIT = 0x40045566
export const UI_SET_MSCBIT = 0x40045568
export const UI_SET_LEDBIT = 0x40045569
export const UI_SET_SNDBIT = 0x4004556a
export const UI_SET_SWBIT = 0x4004556d
export const UI_SET_PROPBIT = 0x4004556e
export const EVIOCGNAME_0 = 2147501318
export const EVIOCGPHYS_0 = 2147501319
export const EVIOCGUNIQ_0 = 2147501320
export const EVIOCGPROP_0 = 2147501321
export const EVIOCGKEY_0 = 2147501336
export const EVIOCGLED_0 = 2147501337
export const EVIOCGSW_0 = 2147501339
export const EVIOCGMTSLOTS_0 = 2147501322
export const EVIOCGABS_0 = 2149074240
export const EVIOCGBIT_0 = 2147501344
export const UI_GET_SYSNAME_0 = 2147505452

export const timeval = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_usec: Layout.i64
}, { name: "timeval" }))()

export const input_event = /* @__PURE__ */ (() => Layout.struct({
  time: timeval,
  type: Layout.u16,
  code: Layout.u16,
  value: Layout.i32
}, { name: "input_event" }))()

export const input_id = /* @__PURE__ */ (() => Layout.struct({
  bustype: Layout.flags(Layout.u16, "BUS"),
  vendor: Layout.u16,
  product: Layout.u16,
  version: Layout.u16
}, { name: "input_id" }))()

export const input_absinfo = /* @__PURE__ */ (() => Layout.struct({
  value: Layout.i32,
  minimum: Layout.i32,
  maximum: Layout.i32,
  fuzz: Layout.i32,
  flat: Layout.i32,
  resolution: Layout.i32
}, { name: "input_absinfo" }))()

export const uinput_setup = /* @__PURE__ */ (() => Layout.struct({
  id: input_id,
  name: Layout.cString(80),
  ff_effects_max: Layout.u32
}, { name: "uinput_setup" }))()

export const uinput_abs_setup = /* @__PURE__ */ (() => Layout.struct({
  code: Layout.u16,
  absinfo: input_absinfo
}, { name: "uinput_abs_setup" }))()
