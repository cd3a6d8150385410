import * as Fs from "node:fs"
import { Layout } from "effect-linux/core"
import { Bindings } from "effect-linux/gen"
import { expect } from "vitest"
import { load } from "../gen/support.ts"
import { gcc, needs, tool } from "../support/requirements.ts"
import { compilers, confirm } from "./assertions.ts"

const headers = [
  "linux/input.h",
  "linux/loop.h",
  "linux/gpio.h",
  "linux/videodev2.h",
  "libdrm/drm.h",
  "libdrm/drm_mode.h"
]

type Struct = Layout.Struct<Layout.Fields>

/** The path, offset and size of each field, at any depth, that is not a bit-field. */
const fieldsOf = (struct: Struct, outer = struct): Array<readonly [string, number, number | undefined]> =>
  Object.entries(struct.fields).flatMap(([name, field]) => {
    const member = "layout" in field ? field : { layout: field }
    if ("width" in member) return []
    if ("anonymous" in member && member.anonymous) return fieldsOf(member.layout as Struct, outer)
    const offset = Layout.offsetOf(outer, name as never)
    const inner = "fields" in member.layout ? fieldsOf(member.layout as Struct) : []
    return [
      [name, offset, "flexible" in member ? undefined : member.layout.size] as const,
      ...inner.map(([path, within, size]) => [`${name}.${path}`, offset + within, size] as const)
    ]
  })

for (const [cpu, compiler] of Object.entries(compilers)) {
  needs(gcc(...headers), tool(compiler)).live(`bindings of real headers agree with gcc for ${cpu}`, function* () {
    const bindings = yield* Bindings.generate({ headers, compiler })
    const exported = yield* load(bindings)
    const text = headers.map((header) => Fs.readFileSync(`/usr/include/${header}`, "utf8")).join("\n")
    const structs = [...text.matchAll(/^(struct|union) (\w+)\s*\{/gm)]
    const commands = [...bindings.source.matchAll(/^export const (\w+) = Ioctl\.\w+\((0x\w+)/gm)]
    expect(structs.length).toBeGreaterThan(200)
    expect(commands.length).toBeGreaterThan(200)

    const conditions = structs.flatMap(([, kind, name]) => {
      const [type, layout] = [`${kind} ${name}`, exported[name!] as Struct]
      expect(layout, type).toBeDefined()
      return [
        `sizeof(${type}) == ${layout.size} && _Alignof(${type}) == ${layout.alignment}`,
        ...fieldsOf(layout).flatMap(([path, offset, size]) => [
          `__builtin_offsetof(${type}, ${path}) == ${offset}`,
          ...(size ? [`sizeof(((${type} *) 0)->${path}) == ${size}`] : [])
        ])
      ]
    })
    confirm(compiler, headers, [
      ...conditions,
      ...commands.map(([, name, command]) => `(${name}) == ${command}`),
      ...bindings.constants.map((name) =>
        typeof exported[name] === "string"
          ? `__builtin_strcmp(${name}, ${JSON.stringify(exported[name])}) == 0`
          : `(${name}) == ${exported[name]}`
      )
    ])

    const accounted = new Set([...Object.keys(exported), ...bindings.untranslated.map(({ name }) => name)])
    const ioctls = [...text.matchAll(/^#define\s+(\w+)\S*\s+(?:DRM)?_IO/gm)].map(([, name]) => name!)
    expect(ioctls.filter((name) => !accounted.has(name))).toEqual([])
  })
}
