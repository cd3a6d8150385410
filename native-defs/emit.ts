import type { Area, Cpu, Files } from "./area.ts"
import type { Item, Items } from "./collect.ts"

const namesOf = (items: Items): Array<string> => [...new Set([...items.x64.keys(), ...items.arm64.keys()])]

/** The names whose text differs between the CPUs, or that refer to one that does. */
const differing = (items: Items): Set<string> => {
  const names = new Set<string>()
  for (const name of namesOf(items)) {
    const item = items.x64.get(name)
    if (item?.text !== items.arm64.get(name)?.text || [...(item?.uses ?? [])].some((used) => names.has(used)))
      names.add(name)
  }
  return names
}

// One annotation on a function around the whole layout lets a bundler drop the nested calls too.
const declare = (name: string, { text, uses }: Item): string =>
  uses ? `\nexport const ${name} = /* @__PURE__ */ (() => ${text})()\n` : `export const ${name} = ${text}`

const file = (imports: ReadonlyArray<string | false>, lines: ReadonlyArray<string>): string =>
  `${imports.filter(Boolean).join("\n")}\n\n${lines.join("\n")}`.replace(/\n{3,}/g, "\n\n").trim()

const cpuImports = `import * as arm64 from "./arm64.ts"\nimport * as x64 from "./x64.ts"\n\nconst isArm64 = process.arch === "arm64"`

/** Splits the exports of an area into what both CPUs share and what each has for itself. */
export const emit = (area: Area, flags: Items, defs: Items): Files => {
  const core = area.package === "core"
  const flagImport = `import type { Flag } from "${core ? "../../Flags.ts" : "@effect-linux/core"}"`
  const layoutImport = (lines: ReadonlyArray<string>) =>
    lines.some((line) => line.includes("Layout.")) &&
    (core ? `import * as Layout from "../../Layout.ts"` : `import { Layout } from "@effect-linux/core"`)
  const ownFlags = differing(flags)
  const ownDefs = differing(defs)
  const pick = (items: Items, name: string): string =>
    `isArm64 ? ${items.arm64.has(name) ? `arm64.${name}` : "undefined"} : ${items.x64.has(name) ? `x64.${name}` : "undefined"}`
  const usedBy = (cpu: Cpu, names: Iterable<string>): Array<string> =>
    [...new Set([...names].flatMap((name) => [...(defs[cpu].get(name)?.uses ?? [])]))].filter(
      (name) => !ownDefs.has(name)
    )
  const files: Record<string, string> = {}

  // What the files of the CPUs refer to cannot be in defs.ts, which imports them.
  const shared = new Set([...usedBy("x64", ownDefs), ...usedBy("arm64", ownDefs)])
  for (const name of shared) for (const used of usedBy("x64", [name])) shared.add(used)
  const sharedImport = (used: ReadonlyArray<string>) => {
    const names = used.filter((name) => shared.has(name))
    return names.length > 0 && `import { ${names.join(", ")} } from "./shared.ts"`
  }
  if (shared.size > 0) {
    const lines = [...defs.x64].filter(([name]) => shared.has(name)).map(([name, item]) => declare(name, item))
    files["shared.ts"] = file([layoutImport(lines)], lines)
  }

  for (const cpu of ownFlags.size + ownDefs.size > 0 ? (["x64", "arm64"] as const) : []) {
    const own = [...flags[cpu]].filter(([name]) => ownFlags.has(name) && !ownDefs.has(name))
    own.push(...[...defs[cpu]].filter(([name]) => ownDefs.has(name)))
    const lines = own.length > 0 ? own.map(([name, item]) => declare(name, item)) : ["export {}"]
    files[`${cpu}.ts`] = file([layoutImport(lines), sharedImport(usedBy(cpu, ownDefs))], lines)
  }
  const imports = (lines: ReadonlyArray<string>, own: ReadonlySet<string>) =>
    own.size > 0 &&
    cpuImports.replace(/import \* as (\w+).*\n/g, (line, cpu) =>
      lines.some((it) => it.includes(` ${cpu}.`)) ? line : ""
    )

  if (namesOf(flags).length > 0) {
    const lines = namesOf(flags).map((name) => {
      const { family, text } = (flags.x64.get(name) ?? flags.arm64.get(name))!
      const type = `Flag<"${family}", "${name}">${flags.x64.has(name) && flags.arm64.has(name) ? "" : " | undefined"}`
      return `export const ${name} = ${ownFlags.has(name) ? `(${pick(flags, name)})` : text} as ${type}`
    })
    files["flags.ts"] = file([flagImport, imports(lines, ownFlags)], lines)
  }

  if (namesOf(defs).length > 0) {
    const names = namesOf(defs).filter((name) => !shared.has(name))
    const lines = names.map((name) =>
      ownDefs.has(name) ? `export const ${name} = ${pick(defs, name)}` : declare(name, defs.x64.get(name)!)
    )
    const used = usedBy(
      "x64",
      names.filter((name) => !ownDefs.has(name))
    )
    files["defs.ts"] = file(
      [layoutImport(lines), sharedImport(used), imports(lines, ownDefs)],
      [...(shared.size > 0 ? [`export * from "./shared.ts"\n`] : []), ...lines]
    )
  }
  return files
}
