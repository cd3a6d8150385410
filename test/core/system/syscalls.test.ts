import * as Fs from "node:fs"
import { Effect } from "effect"
import { Sys } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { Memory } from "effect-linux/memory"
import { expect, test } from "vitest"
import { syscalls } from "../../../packages/core/src/generated/syscalls/x64.ts"
import { page, path } from "../../../scripts/syscalls/page.ts"

const text = Fs.readFileSync(path, "utf8")
const [, offered, replaced, leftOut] = text.split(/^## .*$/m)

const quoted = (part) => [...part.matchAll(/`(\w+)`/g)].map(([, name]) => name)
const subjects = (section) => [...section.matchAll(/^[-|] (`.*?`)(:| +\|)/gm)].flatMap(([, names]) => quoted(names))

test("the page is what `npm run syscalls` writes", () => {
  expect(text).toBe(page())
})

test("the page has every name in the table exactly once", () => {
  expect([offered, replaced, leftOut].flatMap(subjects).toSorted()).toEqual(Object.keys(syscalls).toSorted())
})

test("every export that the page names exists", () => {
  const modules = { Effect, Ioctl, Memory, Sys }
  const mentions = [...text.matchAll(/`(Effect|Ioctl|Memory|Sys)\.(\w+)`/g)]
  expect(mentions.length).toBeGreaterThan(subjects(offered).length)
  expect(mentions.filter(([, module, name]) => modules[module][name] === undefined).map(([all]) => all)).toEqual([])
})

test("nothing that is exported is listed as replaced or left out", () => {
  expect([replaced, leftOut].flatMap(subjects).filter((name) => name in Sys || name in Memory)).toEqual([])
})

test("Sys exports at least 170 names of the table", () => {
  expect(
    Object.keys(syscalls).filter((name) => typeof Reflect.get(Sys, name) === "function").length
  ).toBeGreaterThanOrEqual(170)
})
