import { Command, Direction, Ioctl } from "effect-linux/ioctl"
import { Layout } from "effect-linux/core"
import { expect, test } from "vitest"
import { compile, seeded, witness } from "../support/fixtures.ts"
import { gcc, needs } from "../support/requirements.ts"

const directions = [Direction.None, Direction.Write, Direction.Read, Direction.WriteRead]

test("commands are unsigned, and a type can be a character", () => {
  expect(Command.make(Direction.Read, 0x12, 114, 8)).toBe(0x80081272)
  expect(Ioctl.read(0x12, 114, Layout.u64).command).toBe(0x80081272)
  expect(Command.make(Direction.None, "T", 0x13)).toBe(0x5413)
  expect(Command.decode(0x80081272 | 0)).toEqual({ direction: Direction.Read, type: 0x12, number: 114, size: 8 })
  expect(Ioctl.signalCmd(0x80081272 | 0).command).toBe(0x80081272)
})

test("EVIOCGRAB has the size of an int, though its value travels in a long", () => {
  expect(Ioctl.writeValue("E", 0x90, Layout.i32).command).toBe(0x40044590)
})

needs(gcc("linux/ioctl.h")).live("random commands, and their spelling, agree with C's macros", function* () {
  const random = seeded(4)
  const all = Array.from({ length: 300 }, () => ({
    direction: directions[random(4)],
    type: random(256),
    number: random(256),
    size: [0, Command.maxSize, random(Command.maxSize)][random(3)]
  }))
  const commands = all.map(({ direction, number, size, type }) => Command.make(direction, type, number, size))
  expect(commands.map(Command.decode)).toEqual(all)
  const lines = all.map(({ direction, number, size, type }, index) => {
    const bits = ["_IOC_NONE", "_IOC_WRITE", "_IOC_READ", "_IOC_READ | _IOC_WRITE"][directions.indexOf(direction)]
    const spelled = Command.format(commands[index]).replace(/^(_IO[RW]+\(.*, )(\d+)\)$/, "$1char[$2])")
    return `printf("%u %u\\n", (unsigned) _IOC(${bits}, ${type}, ${number}, ${size}), (unsigned) ${spelled});`
  })
  const program = yield* compile(`#include <stdio.h>\n#include <linux/ioctl.h>\nint main() {${lines.join("\n")}}`)
  expect(witness(program).split("\n")).toEqual(commands.map((command) => `${command} ${command}`))
})

test.each([
  ["direction", () => Command.make(4, 1, 1, 1)],
  ["type", () => Command.make(Direction.Read, 256, 1, 1)],
  ["type", () => Command.make(Direction.Read, "TT", 1, 1)],
  ["type", () => Command.make(Direction.Read, "€", 1, 1)],
  ["number", () => Command.make(Direction.Read, 1, 1.5, 1)],
  ["size", () => Command.make(Direction.Read, 1, 1, 16384)],
  ["size", () => Ioctl.read(1, 1, Layout.bytes(16384))],
  ["command", () => Command.decode(NaN)],
  ["command", () => Ioctl.signalCmd(2 ** 32)],
  ["a key of options", () => Ioctl.signalCmd(1, { slwo: true })],
  ["a key of options", () => Ioctl.readBuffer(1, 1, { unsafeValue: true })],
  ["layout", () => Ioctl.write(1, 1, null)],
  ["the size of a value", () => Ioctl.writeValue(1, 1, Layout.bytes(9))],
  ["wait", () => Ioctl.signal(1, 1, { wait: true })],
  ["ioctl", () => Ioctl.returnsFd(Ioctl.readBytes(1, 1))]
])("a bad %s is refused by name", (field, declare) => {
  expect(declare).toThrow(
    expect.objectContaining({ _tag: "EINVAL", detail: expect.stringMatching(`^${field} must be`) })
  )
})
