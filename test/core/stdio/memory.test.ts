import { Effect } from "effect"
import { CStream, Sys } from "effect-linux/core"
import { failure } from "@effect-linux/core/internal"
import { expect, test } from "vitest"
import { runChild } from "../../support/child.ts"
import { intercepting } from "../../support/faults.ts"
import { tagOf } from "../../support/fixtures.ts"
import { live } from "../../support/live.ts"

test("memory streams behave as documented, and C functions can use any stream", async () => {
  expect(await runChild(new URL("programs/portable.ts", import.meta.url))).toMatchObject({
    code: 0,
    stdout: "ran 10\n"
  })
})

live("bad sizes and buffers are refused", function* () {
  for (const buffer of [-1, 0.5, 2 ** 31, "text", null]) expect(yield* tagOf(Sys.fmemopen(buffer, "w"))).toBe("EINVAL")
  expect(yield* tagOf(CStream.contents(yield* Sys.fmemopen(1, "w")))).toBe("EINVAL")
  expect(yield* tagOf(Sys.fwrite(yield* Sys.fmemopen(0, "w"), "x"))).toBe("ENOSPC")
})

live("memory is given back when a stream closes, and when it cannot be made", function* () {
  for (const [make, frees] of [
    [Sys.fmemopen(8, "w"), 1],
    [Sys.open_memstream(), 2]
  ]) {
    for (const fails of [false, true]) {
      let freed = 0
      const watch = ({ name }) => {
        if (name === "free") freed++
        return fails && /mem(open|stream)/.test(name) ? { result: failure("ENOMEM") } : undefined
      }
      const result = yield* Effect.result(Effect.scoped(intercepting(watch, make)))
      expect([result.failure?._tag, freed]).toEqual(fails ? ["ENOMEM", 1] : [undefined, frees])
    }
  }
})
