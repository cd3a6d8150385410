// effect-linux bindings, format 1
// Generated from "linux/rtc.h" for x86_64-linux-gnu.

import { Layout } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"

// Layouts

export const rtc_time = Layout.struct(
  {
    tm_sec: Layout.i32,
    tm_min: Layout.i32,
    tm_hour: Layout.i32,
    tm_mday: Layout.i32,
    tm_mon: Layout.i32,
    tm_year: Layout.i32,
    tm_wday: Layout.i32,
    tm_yday: Layout.i32,
    tm_isdst: Layout.i32
  },
  { name: "rtc_time" }
)

// Ioctls

export const RTC_UIE_ON = Ioctl.signalCmdRet(0x7003, { name: "RTC_UIE_ON" })
export const RTC_UIE_OFF = Ioctl.signalCmdRet(0x7004, { name: "RTC_UIE_OFF" })
export const RTC_RD_TIME = Ioctl.readCmd(0x80247009, rtc_time, { name: "RTC_RD_TIME" })
