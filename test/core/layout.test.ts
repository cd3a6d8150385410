import { Result } from "effect"
import { type Flag, Layout, Name, O_APPEND, O_CREAT } from "effect-linux/core"
import { describe, expect, test } from "vitest"
import { runChild } from "../support/child.ts"

const encode = <A, In>(layout: Layout<A, In>, value: In): Array<number> => [
  ...Result.getOrThrow(Layout.encode(layout, value))
]
const decode = <A, In>(layout: Layout<A, In>, bytes: ReadonlyArray<number>, offset?: number): A =>
  Result.getOrThrow(Layout.decode(layout, Uint8Array.from(bytes), offset))
const messageOf = (result: Result.Result<unknown, Layout.LayoutError>): string => {
  const error = Result.getOrThrow(Result.flip(result))
  expect(error._tag).toBe("LayoutError")
  return error.message
}
const refusal = (layout: Layout.Any, value: unknown): string => messageOf(Layout.encode(layout, value as never))

const { array, bits, bool, bytes, cString, f32, i16, i32, i64, i8, struct, u16, u32, u64, u8, union } = Layout

describe("a value that does not fit", () => {
  test.each([
    [u8, 0, 255],
    [i8, -128, 127],
    [u16, 0, 65535],
    [Layout.i16be, -32768, 32767],
    [u32, 0, 2 ** 32 - 1],
    [i32, -(2 ** 31), 2 ** 31 - 1],
    [u64, 0n, 2n ** 64n - 1n],
    [i64, -(2n ** 63n), 2n ** 63n - 1n],
    [bits(u8, 3), 0, 7],
    [bits(i16, 5), -16, 15],
    [bits(i64, 40), -(2n ** 39n), 2n ** 39n - 1n]
  ] as Array<[Layout.Field, bigint, bigint]>)("is refused just past each end of its range (%#)", (x, min, max) => {
    const layout = struct({ x })
    for (const edge of [min, max]) expect(decode(layout, encode(layout, { x: edge } as never))).toEqual({ x: edge })
    for (const bad of [--min, ++max, 0.5, NaN, Infinity, 2 ** 53, "1", null, true]) {
      expect(refusal(layout, { x: bad })).toMatch(/^x must be an integer from /)
    }
  })

  test("is named by its path", () => {
    const winsize = struct({ ws_row: u16 }, { name: "winsize" })
    const list = struct({ items: array(struct({ x: u8, grid: array(array(bool, 2), 2) }, { name: "item" }), 4) })
    expect(refusal(winsize, { ws_row: 70000 })).toBe("winsize.ws_row must be an integer from 0 to 65535, not 70000")
    expect(refusal(list, { items: [{}, {}, {}, { x: -1 }] })).toMatch(/^items\[3\]\.x must be/)
    expect(refusal(list, { items: [{ grid: [[], [true, 1]] }] })).toMatch(/^items\[0\]\.grid\[1\]\[1\] must be true or/)
    expect(refusal(list, { items: [{}, {}, {}, {}, {}] })).toBe("items has 5 items, but there is room for 4")
    expect(refusal(winsize, { ws_rwo: 1 })).toBe(`winsize has no field named "ws_rwo"`)
    expect(refusal(struct({ x: f32 }), { x: 1e39 })).toMatch(/^x must be within the range/)
  })

  test.each([null, 1, [], new Map([["x", 1]]), new Uint8Array(0), Promise.resolve({})])(
    "is never a zeroed struct (%#)",
    (value) => {
      expect(refusal(struct({ x: u8 }), value)).toMatch(/^value must be an object/)
    }
  )
})

test("64-bit fields take numbers, and big-endian fields reverse their bytes", () => {
  expect(encode(i64, -(2 ** 32) - 2)).toEqual([0xfe, 0xff, 0xff, 0xff, 0xfe, 0xff, 0xff, 0xff])
  for (const name of ["u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"] as const) {
    const [little, big] = [Layout[name], Layout[`${name}be`]] as Array<Layout<unknown, number>>
    const value = name.startsWith("u") ? 0x1234 : -0x1234
    expect(encode(big!, value)).toEqual(encode(little!, value).reverse())
    expect(Number(decode(big!, encode(big!, value)))).toBe(value)
  }
})

test("fields that are left out are zero, and getters count as fields", () => {
  const point = struct({ x: u8, y: u8, z: array(u8, 2) })
  class Point {
    x = 1
    get y() {
      return 2
    }
  }
  expect(encode(point, { x: undefined, z: [7] })).toEqual([0, 0, 7, 0])
  expect(encode(point, new Point())).toEqual([1, 2, 0, 0])
})

test("any text is a field name", () => {
  const names = ["__proto__", "constructor", `"}); throw 1; ({"`, "a\n\u2028b", "view", ""]
  const layout = struct(Object.fromEntries(names.map((name) => [name, u8])))
  const value = decode(layout, [1, 2, 3, 4, 5, 6])
  expect(Object.entries(value)).toEqual(names.map((name, index) => [name, index + 1]))
  expect(encode(layout, value)).toEqual([1, 2, 3, 4, 5, 6])
  expect(encode(layout, {})).toEqual([0, 0, 0, 0, 0, 0])
})

test("structs decode where code cannot be generated", async () => {
  const env = { ...process.env, NODE_OPTIONS: "--disallow-code-generation-from-strings" }
  const { stdout } = await runChild(new URL("layoutWithoutEval.ts", import.meta.url), { env })
  expect(stdout.trim()).toBe(`EvalError {"a":1,"b":{"c":2}}`)
})

test("strings keep every byte, and leave room for their NUL", () => {
  expect(encode(cString(4), decode(cString(4), [0x61, 0xff, 0, 9]))).toEqual([0x61, 0xff, 0, 0])
  expect(decode(cString(2), [0x61, 0x62, 0x63])).toBe("ab")
  expect(encode(cString(2, { terminated: false }), Name.encode("é"))).toEqual([0xc3, 0xa9])
  expect(refusal(cString(2), "é")).toBe("value has 2 bytes, but there is room for 1")
  expect(refusal(cString(8), "a\0b")).toBe("value contains a NUL")
  expect(refusal(cString(8), "\ud800")).toMatch(/well-formed/)
  expect(decode(cString(8), encode(cString(8), "😀"))).toBe("😀")
})

test("decoding checks its range, and copies", () => {
  const source = Buffer.from([9, 1, 2, 3]).subarray(1)
  const copy = Result.getOrThrow(Layout.decode(bytes(2), source, 1))
  source.fill(0)
  expect([...copy]).toEqual([2, 3])
  expect(messageOf(Layout.decode(u16, source, 2))).toBe("The layout needs 2 bytes at offset 2, but there are 3 in all")
  for (const offset of [-1, 0.5, NaN]) expect(messageOf(Layout.decode(u8, source, offset))).toMatch(/^The offset must/)
  expect(messageOf(Layout.decode(u8, "text" as never))).toMatch(/^Only a Uint8Array/)
})

test("a union takes one member, or several that agree", () => {
  const layout = union({ text: cString(4), word: u32, on: bool })
  const value = decode(layout, [0x61, 0x62, 0x63, 0x64])
  expect(value).toEqual({ text: "abcd", word: 0x64636261, on: true })
  expect(encode(layout, value)).toEqual([0x61, 0x62, 0x63, 0x64])
  expect(encode(layout, { word: 2, text: undefined })).toEqual([2, 0, 0, 0])
  expect(refusal(layout, { ...value, text: "x" })).toMatch(/^text and word share memory but disagree/)
})

test("enums, flags and mapped types convert both ways", () => {
  const layout = struct({
    kind: Layout.enumeration(u8, { Off: 0, On: 1, Yes: 1 }),
    mode: Layout.flags(i16, "O"),
    when: Layout.map(u32, { decode: (ms) => new Date(ms), encode: (date: Date) => date.getTime() })
  })
  const encoded = encode(layout, { kind: "Yes", mode: [O_CREAT, O_APPEND, 0x8000 as Flag<"O">], when: new Date(5) })
  expect(decode(layout, encoded)).toEqual({ kind: "On", mode: O_CREAT | O_APPEND | 0x8000, when: new Date(5) })
  expect(decode(layout, encode(layout, { kind: 9 })).kind).toBe(9)
  expect(refusal(layout, { kind: "toString" })).toBe(`kind must be one of Off, On, Yes, not "toString"`)
  expect(refusal(layout, { mode: [0x10000] })).toBe("mode must be O flags that fit 16 bits, not 65536")
  expect(refusal(layout, { when: 5 })).toMatch(/^when is invalid: /)
  const wide = Layout.flags(u64, "W")
  expect(decode(wide, encode(wide, [2 ** 40, 2 ** 31, 1] as Array<Flag<"W">>))).toBe(2 ** 40 + 2 ** 31 + 1)
})

test("pointers get their addresses from the call, which learns what the kernel may write", () => {
  const layout = struct({
    out: Layout.pointer,
    in: Layout.constPointer,
    none: Layout.pointer,
    raw: Layout.unsafePointer
  })
  const [out, input] = [new Uint8Array(1), new Uint8Array(2)]
  const pinned: Array<unknown> = []
  const view = new DataView(new ArrayBuffer(layout.size))
  layout.unsafeWrite(view, 0, { out, in: input, none: null, raw: 7 }, { pin: (...args) => BigInt(pinned.push(args)) })
  expect(pinned).toEqual([
    [out, true, "out"],
    [input, false, "in"]
  ])
  expect([...new BigUint64Array(view.buffer)]).toEqual([1n, 2n, 0n, 7n])
  expect(layout.unsafeRead(view, 0)).toStrictEqual({ raw: 7n })
  expect(refusal(layout, { out: 4096n })).toBe("out must be a Uint8Array, a buffer or null, not 4096n")
  expect(refusal(layout, { out })).toMatch(/only in a call/)
})

describe("a flexible array", () => {
  const list = struct({ count: u8, items: Layout.flexibleArray(u16, { count: "count" }) })

  test("sets the size, and fills in its count", () => {
    expect([list.size, Layout.sizeFor(list, 3), Layout.sizeOf(list, { items: [1, 2] })]).toEqual([2, 8, 6])
    expect(encode(list, { items: [1, 2] })).toEqual([2, 0, 1, 0, 2, 0])
    expect(encode(list, { count: 2 })).toEqual([2, 0, 0, 0, 0, 0])
    expect(encode(struct({ tag: u16, list }), { list: { items: [5] } })).toEqual([0, 0, 1, 0, 5, 0])
    expect(refusal(list, { items: [1, 2], count: 1 })).toBe("items needs a count of 2, but count is 1")
    expect(refusal(list, { items: Array(256).fill(0) })).toMatch(/^count must be an integer from 0 to 255/)
  })

  test("decodes up to its count, and never past the bytes", () => {
    expect(decode(list, [1, 0, 7, 0, 8, 0])).toEqual({ count: 1, items: [7] })
    expect(decode(list, [200, 0, 7, 0])).toEqual({ count: 200, items: [7] })
    expect(decode(struct({ tag: u8, rest: Layout.flexibleBytes() }), [1, 2, 3]).rest).toEqual(Uint8Array.of(2, 3))
  })

  test("can be a string", () => {
    const event = struct({ len: u8, name: Layout.flexibleCString({ count: "len" }) })
    expect(encode(event, { name: "é" })).toEqual([3, 0xc3, 0xa9, 0])
    for (const it of [[0], [4, 0x61, 0, 0, 0]]) expect(encode(event, decode(event, it))).toEqual(it)
  })
})

test("offsets, size and alignment can be given", () => {
  const layout = struct(
    { a: Layout.at(2, u8), b: u8, gap: Layout.padding(1), c: Layout.at(5, bits(u8, 2), 4) },
    { size: 8, alignment: 2 }
  )
  expect([layout.size, layout.alignment, Layout.offsetOf(layout, "b")]).toEqual([8, 2, 3])
  expect(encode(layout, { a: 1, b: 2, c: 3 })).toEqual([0, 0, 1, 2, 0, 0x30, 0, 0])
})

test.each([
  () => array(u8, -1),
  () => bits(u8, 9),
  () => bits(Layout.u16be, 1),
  () => Layout.aligned(u8, 3),
  () => struct({ b: u8, 1: u8 }),
  () => struct({ a: u32 }, { size: 2 }),
  () => struct({ a: u8, inner: Layout.anonymous(struct({ a: u8 })) }),
  () => struct({ items: Layout.flexibleBytes({ count: "missing" }) }),
  () => array(struct({ items: Layout.flexibleBytes() }), 2)
])("a declaration that makes no sense throws (%#)", (declare) => {
  expect(declare).toThrow(/must|cannot|more than|Two fields/)
})
