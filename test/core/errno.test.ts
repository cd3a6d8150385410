import * as Fs from "node:fs"
import { Effect, Option } from "effect"
import { Errno, O_WRONLY, Sys } from "effect-linux/core"
import { expect, test } from "vitest"
import { intercepting } from "../support/faults.ts"
import { compile, folder, witness } from "../support/fixtures.ts"
import { live } from "../support/live.ts"
import { gcc, needs } from "../support/requirements.ts"

needs(gcc()).live("every errno has the name and the text that the C library gives it", function* () {
  const program = yield* compile(`#include <stdio.h>
    #include <string.h>
    int main() { for (int i = 1; i < 4096; i++) if (strerrorname_np(i)) printf("%d %s %s\\n", i, strerrorname_np(i), strerror(i)); }`)
  expect(Errno.all.map((info) => `${info.errno} ${info.code} ${info.description}`)).toEqual(
    witness(program).split("\n")
  )
})

test("an errno is found by number, name or alias", () => {
  const codeOf = (key) => Option.getOrUndefined(Errno.lookup(key))?.code
  expect([2, "ENOENT", "EWOULDBLOCK", "ENOTSUP"].map(codeOf)).toEqual(["ENOENT", "ENOENT", "EAGAIN", "EOPNOTSUPP"])
  expect(["constructor", 0, 4000].map(codeOf)).toEqual([undefined, undefined, undefined])
})

live("a full directory and a full device are each caught by their tag", function* () {
  const at = yield* folder
  Fs.writeFileSync(at("file"), "")
  const notEmpty = yield* Effect.catchTag(Sys.rmdir(at()), "ENOTEMPTY", Effect.succeed)
  expect(notEmpty).toMatchObject({ errno: 39, syscall: "rmdir", path: at() })
  const full = yield* Sys.open("/dev/full", O_WRONLY)
  const noSpace = yield* Effect.catchTag(Sys.write(full, "x"), "ENOSPC", Effect.succeed)
  expect(noSpace).toBeInstanceOf(Error)
  expect(noSpace.message).toBe(`ENOSPC: No space left on device, write fd ${noSpace.fd} "/dev/full"`)
})

live("a number that Linux does not name is an error, not a defect", function* () {
  const error = yield* Effect.flip(intercepting(() => ({ result: -524 }), Sys.stat("/")))
  expect(Errno.isErrno(error)).toBe(true)
  expect(error).toMatchObject({ _tag: "EUNKNOWN", errno: 524, message: 'EUNKNOWN: Unknown error 524, stat "/"' })
})

live("control characters in a path stay out of the message", function* () {
  const path = "/missing/\u001b[2J\u009b\n"
  const error = yield* Effect.flip(Sys.stat(path))
  expect(error.path).toBe(path)
  expect(error.message).toBe('ENOENT: No such file or directory, stat "/missing/\\u001b[2J\\u009b\\n"')
})

live("an error that the user makes can be yielded and caught", function* () {
  const made = Effect.gen(function* () {
    return yield* Errno.make("EBUSY", { syscall: "probe", detail: "still warming up" })
  })
  expect((yield* Effect.flip(made)).message).toBe("EBUSY: Device or resource busy, probe: still warming up")
})
