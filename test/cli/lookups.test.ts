import * as Os from "node:os"
import { Effect } from "effect"
import { expect, test, vi } from "vitest"
import { errno } from "../../packages/cli/src/internal/errno.ts"
import { ioctl } from "../../packages/cli/src/internal/ioctl.ts"
import { expectMistake, output } from "./support.ts"

const answer = async (run, query) => {
  let printed = ""
  const spy = vi.spyOn(process.stdout, "write").mockImplementation((text, done) => ((printed += text), done(), true))
  const result = await Effect.runPromise(Effect.result(run({ query, json: true }))).finally(() => spy.mockRestore())
  return result._tag === "Failure" ? result.failure.message : JSON.parse(printed)
}

test("an errno is found as logs print it, and agrees with Node's", async () => {
  for (const query of "2 -2 enoent -ENOENT 0x2 -0x2 0xfffffffe fffffffe 4294967294 0xFFFFFFFFFFFFFFFE".split(" ")) {
    expect(await answer(errno, query), query).toMatchObject({ code: "ENOENT", errno: 2 })
  }
  for (const [name, number] of Object.entries(Os.constants.errno)) {
    expect((await answer(errno, name.toLowerCase())).errno, name).toBe(number)
    expect((await answer(errno, `-${number}`)).errno).toBe(number)
  }
  for (const query of ["0", "200", "ebad", "", "2.5", "0x100000002", "constructor"]) {
    expect(await answer(errno, query), query).toMatch(/no errno|not an errno/)
  }
})

test("an ioctl is found as logs print it, and one that is unknown is still decoded", async () => {
  for (const query of "blkgetsize64 0x80081272 80081272 2148012658 -2146954638 0xffffffff80081272".split(" ")) {
    expect(await answer(ioctl, query), query).toMatchObject({ name: "BLKGETSIZE64", command: 0x80081272, size: 8 })
  }
  for (const query of ["5413", "21523", "00005413"]) expect((await answer(ioctl, query)).name).toBe("TIOCGWINSZ")
  for (const query of ["eviocgname(256)", "EVIOCGNAME (0x100)", "81004506"]) {
    expect(await answer(ioctl, query)).toMatchObject({ name: "EVIOCGNAME(256)", header: "linux/input.h" })
  }
  expect((await answer(ioctl, "eviocgname")).name).toBe("EVIOCGNAME(len)")
  expect(await answer(ioctl, "c010fe77")).toMatchObject({ name: null, macro: "_IOWR(0xfe, 119, 16)" })
  expect(await answer(ioctl, "0x180081272")).toContain("32 bits")
  expect(await answer(ioctl, "eviocgbit")).toContain("EVIOCGBIT(0, len)")
})

test("negative operands need no --, and the lookups need no kernel", async () => {
  const elsewhere = {
    NODE_OPTIONS: `--import "data:text/javascript,Object.defineProperty(process,'arch',{value:'s390x'})"`
  }
  expect(await output("$CLI errno -ENOENT", elsewhere)).toBe("ENOENT 2 No such file or directory\n")
  expect(await output("$CLI ioctl -0x7ff7ed8e", elsewhere)).toContain("0x80081272 = 2148012658 = _IOR(0x12, 114, 8)")
  expect(JSON.parse(await output("$CLI errno --json 1")).code).toBe("EPERM")
})

test("help goes to standard output", async () => {
  expect(await output("$CLI")).toMatch(/devices.*info.*monitor.*errno.*ioctl.*embed.*gen/s)
  expect(await output("$CLI errno -h")).toContain("name|number")
})

test.concurrent.for([
  ["$CLI devics", "Did you mean devices?"],
  ["$CLI devices --nope", "--nope"],
  ["$CLI errno", "Missing required argument"],
  ["$CLI errno 2 3", `"3"`],
  ["$CLI ioctl $'a\\nb\\e'", `"a\\nb\\u001b"`],
  ["$CLI monitor --source nope", "nope"],
  ["$CLI devices --property NAME", "NAME=PATTERN"],
  ["$CLI info /no/such", `"/no/such"`],
  ["$CLI errno 2 > /dev/full", "ENOSPC"]
])("%s gets one line", ([line, words]) => expectMistake(line, words))
