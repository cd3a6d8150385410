import * as Fs from "node:fs"
import { expect } from "vitest"

/** Checks what docs/examples/tour.ts printed. */
export const expectTour = (output: string): void => {
  expect(output).toMatch(/^urandom: read 0x(?!0{16})[\da-f]{16}$/m)
  expect(output).toMatch(/^zero: read 0x0{16}$/m)
  expect(output).toMatch(/^null: wrote 11 bytes$/m)
  expect(output).toMatch(/^pty: the window has 24 rows and 80 columns$/m)
  expect(output).toMatch(/^full: caught ENOSPC: No space left on device/m)
  expect(output).toMatch(new RegExp(`^ +${Fs.readdirSync("/sys/class/mem").length} mem$`, "m"))
  expect(output).toMatch(/^descriptors: (\d+) open at the start, \1 at the end$/m)
}
