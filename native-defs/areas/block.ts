import type { Area } from "../area.ts"

export default {
  package: "devices",
  headers: ["stddef.h", "linux/fs.h", "linux/loop.h", "linux/major.h"],
  constants: [/^LO_FLAGS_/, "LO_NAME_SIZE", "LOOP_MAJOR"],
  ioctls: [
    /^BLK(GETSIZE64|SSZGET|PBSZGET|IOMIN|IOOPT|ALIGNOFF|RO[GS]ET|DISCARD|ZEROOUT|FLSBUF|RRPART)$/,
    /^LOOP_(CTL_GET_FREE|CONFIGURE|[GS]ET_STATUS64|SET_CAPACITY)$/
  ],
  structs: ["loop_config"],
  fields: { "loop_info64.lo_file_name": "cString" }
} satisfies Area
