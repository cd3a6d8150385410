import { Name } from "effect-linux/core"
import { expect, test } from "vitest"

test("a quoted name is JSON that holds nothing for a terminal to obey", () => {
  const name = 'é "\x1b[2J\x9b\u200f\u202e\udcff'
  expect(Name.quote(name)).toBe(String.raw`"é \"\u001b[2J\u009b\u200f\u202e\udcff"`)
  expect(JSON.parse(Name.quote(Name.encode(name)))).toBe(name)
})
