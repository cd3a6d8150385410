// Generated from native-defs/areas/terminal.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const VINTR = 0
export const VQUIT = 1
export const VERASE = 2
export const VKILL = 3
export const VEOF = 4
export const VTIME = 5
export const VMIN = 6
export const VSTART = 8
export const VSTOP = 9
export const VSUSP = 10
export const VEOL = 11
export const VREPRINT = 12
export const VDISCARD = 13
export const VWERASE = 14
export const VLNEXT = 15
export const VEOL2 = 16
export const B0 = 0
export const B50 = 1
export const B75 = 2
export const B110 = 3
export const B134 = 4
export const B150 = 5
export const B200 = 6
export const B300 = 7
export const B600 = 8
export const B1200 = 9
export const B1800 = 10
export const B2400 = 11
export const B4800 = 12
export const B9600 = 13
export const B19200 = 14
export const B38400 = 15
export const CBAUD = 4111
export const BOTHER = 4096
export const B57600 = 4097
export const B115200 = 4098
export const B230400 = 4099
export const B460800 = 4100
export const B500000 = 4101
export const B576000 = 4102
export const B921600 = 4103
export const B1000000 = 4104
export const B1152000 = 4105
export const B1500000 = 4106
export const B2000000 = 4107
export const B2500000 = 4108
export const B3000000 = 4109
export const B3500000 = 4110
export const B4000000 = 4111
export const CIBAUD = 269418496
export const TCIFLUSH = 0
export const TCOFLUSH = 1
export const TCIOFLUSH = 2
export const TIOCM_DTR = 2
export const TIOCM_RTS = 4
export const TIOCM_CTS = 32
export const TIOCM_CAR = 64
export const TIOCM_RNG = 128
export const TIOCM_DSR = 256
export const TCSBRK = 0x5409
export const TCFLSH = 0x540b
export const TIOCEXCL = 0x540c
export const TIOCNXCL = 0x540d
export const TIOCOUTQ = 0x5411
export const TIOCGWINSZ = 0x5413
export const TIOCSWINSZ = 0x5414
export const TIOCMGET = 0x5415
export const TIOCMBIS = 0x5416
export const TIOCMBIC = 0x5417
export const TCGETS2 = 0x802c542a
export const TCSETS2 = 0x402c542b
export const TIOCGPTN = 0x80045430
export const TIOCSPTLCK = 0x40045431
export const TIOCGEXCL = 0x80045440

export const termios2 = /* @__PURE__ */ (() => Layout.struct({
  c_iflag: Layout.flags(Layout.u32, "InputMode"),
  c_oflag: Layout.flags(Layout.u32, "OutputMode"),
  c_cflag: Layout.flags(Layout.u32, "ControlMode"),
  c_lflag: Layout.flags(Layout.u32, "LocalMode"),
  c_line: Layout.u8,
  c_cc: Layout.bytes(19),
  c_ispeed: Layout.u32,
  c_ospeed: Layout.u32
}, { name: "termios2" }))()

export const winsize = /* @__PURE__ */ (() => Layout.struct({
  ws_row: Layout.u16,
  ws_col: Layout.u16,
  ws_xpixel: Layout.u16,
  ws_ypixel: Layout.u16
}, { name: "winsize" }))()
