import type { Case } from "../measure.ts"
import { ioctl, open, pread, read, stat, statFails } from "./calls.ts"
import { largeFile, smallFile } from "./fileSystem.ts"
import { embedding, mapping } from "./memory.ts"
import { mixed } from "./mixed.ts"
import { start } from "./start.ts"
import { udev, udevScale } from "./udev.ts"
import { pipe, roundTrip } from "./waits.ts"

/** By the names that the command takes, in the order of the report. */
export const cases: Readonly<Record<string, Case>> = {
  read,
  pread,
  stat,
  "stat-fails": statFails,
  open,
  ioctl,
  mixed,
  "round-trip": roundTrip,
  pipe,
  udev,
  "udev-scale": udevScale,
  start,
  mapping,
  embedding,
  "small-file": smallFile,
  "large-file": largeFile
}
