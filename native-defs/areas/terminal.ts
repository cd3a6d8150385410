import type { Area } from "../area.ts"

export default {
  package: "devices",
  // The kernel's structs, not the C library's: only termios2 holds any baud rate.
  headers: ["asm/termios.h"],
  flags: {
    InputMode: /^(IGNBRK|BRKINT|IGNPAR|PARMRK|INPCK|ISTRIP|INLCR|IGNCR|ICRNL|IUCLC|IXON|IXANY|IXOFF|IMAXBEL|IUTF8)$/,
    OutputMode: /^(OPOST|OLCUC|ONLCR|OCRNL|ONOCR|ONLRET|OFILL|OFDEL|TABDLY|TAB3)$/,
    ControlMode: /^(CSIZE|CS[5-8]|CSTOPB|CREAD|PARENB|PARODD|HUPCL|CLOCAL|CMSPAR|CRTSCTS)$/,
    LocalMode: /^(ISIG|ICANON|ECHO(E|K|NL|CTL|PRT|KE)?|NOFLSH|TOSTOP|FLUSHO|PENDIN|IEXTEN|EXTPROC)$/
  },
  constants: [
    /^V(INTR|QUIT|ERASE|KILL|EOF|TIME|MIN|START|STOP|SUSP|EOL2?|REPRINT|DISCARD|WERASE|LNEXT)$/,
    /^(B\d+|BOTHER|CBAUD|CIBAUD)$/,
    /^TC(I|O|IO)FLUSH$/,
    /^TIOCM_(DTR|RTS|CTS|DSR|CAR|RNG)$/
  ],
  ioctls: /^(TC[GS]ETS2|TCSBRK|TCFLSH|TIOC([GS]WINSZ|OUTQ|GPTN|SPTLCK|MGET|MBIS|MBIC|EXCL|NXCL|GEXCL))$/,
  structs: ["termios2", "winsize"],
  fields: {
    "termios2.c_iflag": { flags: "InputMode" },
    "termios2.c_oflag": { flags: "OutputMode" },
    "termios2.c_cflag": { flags: "ControlMode" },
    "termios2.c_lflag": { flags: "LocalMode" },
    "termios2.c_cc": "bytes"
  }
} satisfies Area
