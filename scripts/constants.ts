import { transformSync } from "esbuild"
import * as Fs from "node:fs"

const declare = (text: string, except: ReadonlySet<string | undefined>): string =>
  text.replace(/^var ([\w$]+|\[[A-Z\d, ]+\]) = /gm, (found, name) => (except.has(name) ? found : `const ${name} = `))

/** The names that would be assigned to if they all were constants. */
const variablesOf = (text: string): Set<string | undefined> => {
  const { warnings } = transformSync(declare(text, new Set()), { format: "esm", logLevel: "silent" })
  return new Set(
    warnings.filter(({ id }) => id === "assign-to-constant").map((warning) => /"(.+)"/.exec(warning.text)?.[1])
  )
}

const exportCopies = (list: string): string => {
  const items = Array.from(list.matchAll(/([\w$]+)(?: as ([\w$]+))?/g), ([, local, name = local]) => ({ local, name }))
  const copies = items.map(({ local }, index) => `const exported$${index} = ${local};\n`)
  return `${copies.join("")}export {\n${items.map(({ name }, index) => `  exported$${index} as ${name}`).join(",\n")}\n};\n`
}

/**
 * V8 folds a module's constants into the code that uses them, but not a `var`, which is what esbuild makes of them, nor
 * a binding that is exported. So this makes them `const` again, and exports copies.
 */
export const restoreConstants = (file: string): void => {
  const text = Fs.readFileSync(file, "utf8")
  const restored = declare(text, variablesOf(text))
  Fs.writeFileSync(
    file,
    restored.replace(/^export \{([^}]*)\};\s*$(?![^])/m, (_, list: string) => exportCopies(list))
  )
}
