import * as Path from "node:path"
import { type Node, SyntaxKind } from "typescript/ast"
import { type Checker, type Project, type Symbol, SymbolFlags } from "typescript/sync"
import { root, workspaces } from "../workspaces.ts"

/** The source file behind each public entry point, by its package's name. */
export const entryPoints = (): ReadonlyMap<string, string> =>
  new Map([
    ["effect-linux", Path.join(root, "src/index.ts")],
    ...workspaces()
      // Its only interface is the command.
      .filter(({ name }) => name !== "cli")
      .map(({ entries, name }) => [name, entries.get(".")!] as const)
  ])

/** A name that users can import. */
export interface Export {
  /** With its namespaces, as in `Sys.open`. */
  readonly name: string
  /** The symbol where it is exported, which may stand for one elsewhere. */
  readonly alias: Symbol
  readonly symbol: Symbol
  readonly isNamespace: boolean
}

/** Follows imports and re-exports to what they name. */
export const resolve = (checker: Checker, symbol: Symbol): Symbol =>
  symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol

/** The nodes that declare a symbol. */
export const declarationsOf = (symbol: Symbol): ReadonlyArray<Node> =>
  symbol.declarations.flatMap((handle) => handle.resolve() ?? [])

/** Everything that a file exports, through its namespaces, in order of name. */
export const exportsOf = ({ checker }: Project, file: string): ReadonlyArray<Export> => {
  const walk = (module: Symbol, prefix: string): ReadonlyArray<Export> =>
    checker.getExportsOfModule(module).flatMap((alias) => {
      const symbol = resolve(checker, alias)
      const name = prefix + alias.name
      const isNamespace = symbol.declarations.some(({ kind }) => kind === SyntaxKind.SourceFile)
      return [{ name, alias, symbol, isNamespace }, ...(isNamespace ? walk(symbol, `${name}.`) : [])]
    })
  const module = checker.getSymbolOfSourceFile(file)
  if (module === undefined) throw new Error(`${file} is not a module`)
  return walk(module, "").toSorted((a, b) => (a.name < b.name ? -1 : 1))
}
