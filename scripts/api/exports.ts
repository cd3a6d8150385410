import { type Node, SyntaxKind } from "typescript/ast"
import { type Checker, type Project, type Symbol, SymbolFlags } from "typescript/sync"
import { root, workspace } from "../workspaces.ts"

/** The source file behind each entry point of effect-linux, by a name such as `core` or `ioctl-catalogue`. */
export const entryPoints = (): ReadonlyMap<string, string> =>
  new Map(
    Array.from(workspace(root).entries, ([subpath, source]) => [
      subpath === "." ? "effect-linux" : subpath.slice(2).replaceAll("/", "-"),
      source
    ])
  )

/** A name that users can import. */
export interface Export {
  /** With its namespaces, as in `Sys.open`. */
  readonly name: string
  /** The symbol where it is exported, which may stand for one elsewhere. */
  readonly alias: Symbol
  readonly symbol: Symbol
  readonly isNamespace: boolean
}

/** The nodes that declare a symbol. */
export const declarationsOf = (symbol: Symbol): ReadonlyArray<Node> =>
  symbol.declarations.flatMap((handle) => handle.resolve() ?? [])

/** What a name stands for. It can be both a type and a namespace, as `Fd` is. */
export const meanings = (checker: Checker, alias: Symbol): ReadonlyArray<Symbol> => {
  if (!(alias.flags & SymbolFlags.Alias)) return [alias]
  const next = checker.getImmediateAliasedSymbol(alias)
  return [...(alias.flags === SymbolFlags.Alias ? [] : [alias]), ...(next === undefined ? [] : meanings(checker, next))]
}

/** Everything that a file exports, through its namespaces, in order of name. */
export const exportsOf = ({ checker }: Project, file: string): ReadonlyArray<Export> => {
  const walk = (module: Symbol, prefix: string): ReadonlyArray<Export> =>
    checker.getExportsOfModule(module).flatMap((alias) => {
      const name = prefix + alias.name
      return meanings(checker, alias).flatMap((symbol) => {
        const isNamespace = symbol.declarations.some(({ kind }) => kind === SyntaxKind.SourceFile)
        return [{ name, alias, symbol, isNamespace }, ...(isNamespace ? walk(symbol, `${name}.`) : [])]
      })
    })
  const module = checker.getSymbolOfSourceFile(file)
  if (module === undefined) throw new Error(`${file} is not a module`)
  return walk(module, "").toSorted((a, b) => (a.name < b.name ? -1 : 1))
}
