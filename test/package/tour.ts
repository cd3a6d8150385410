import { expect } from "vitest"

/** Checks what docs/examples/tour.ts printed. */
export const expectTour = (output: string): void => {
  expect(output).toMatch(/ENOSPC/)
}
