import { isIdentifier, type Node, SyntaxKind } from "typescript/ast"
import type { Checker, Symbol } from "typescript/sync"
import { descendants, withProject } from "../program.ts"
import { declarationsOf, type Export, exportsOf, meanings } from "./exports.ts"

/** The public API of one entry point. */
export interface Description {
  readonly text: string
  /** The names whose types hold `any`. */
  readonly untyped: ReadonlyArray<string>
}

/** The statement that holds a declaration, if it is at the top of its file. */
const statementOf = (node: Node): Node | undefined => {
  const statement = node.kind === SyntaxKind.VariableDeclaration ? node.parent.parent : node
  return statement.parent?.kind === SyntaxKind.SourceFile ? statement : undefined
}

const statementsOf = (symbol: Symbol): ReadonlyArray<Node> =>
  declarationsOf(symbol).flatMap((node) => statementOf(node) ?? [])

const isForeign = (symbol: Symbol): boolean => symbol.declarations.some(({ path }) => path.includes("/node_modules/"))

// Where a type lives inside a package is not part of the API.
const print = (symbol: Symbol): string =>
  isForeign(symbol)
    ? `${symbol.name} of a dependency`
    : statementsOf(symbol)
        .map((node) => node.getText().replace(/^(export )?(declare )?/, ""))
        .join("\n")
        .replaceAll(/import\("(\.|@effect-linux\/\w+\/types\/)[^"]*"\)\./g, "")

const referredTo = (checker: Checker, symbol: Symbol): ReadonlyArray<Symbol> =>
  (isForeign(symbol) ? [] : statementsOf(symbol))
    .flatMap(descendants)
    .filter(isIdentifier)
    .flatMap((name) => checker.getSymbolAtLocation(name) ?? [])
    .flatMap((each) => meanings(checker, each))
    .filter((each) => !isForeign(each) && statementsOf(each).length > 0)

// The compiler spells out the base of a class such as Data.TaggedError, with Effect's own constraint in it.
const holdsAny = (symbol: Symbol): boolean =>
  !isForeign(symbol) &&
  statementsOf(symbol)
    .flatMap(descendants)
    .filter((node) => node.kind === SyntaxKind.AnyKeyword)
    .some((node) => !(symbol.name.endsWith("_base") && node.parent.getText() === "Record<string, any>"))

const describeOne = (checker: Checker, exports: ReadonlyArray<Export>, named: ReadonlySet<number>): Description => {
  const reached = new Map(exports.map(({ symbol }) => [symbol.id, symbol]))
  for (const symbol of reached.values()) {
    for (const next of referredTo(checker, symbol)) if (!named.has(next.id)) reached.set(next.id, next)
  }
  const hidden = [...reached.values()].filter(({ id }) => !named.has(id))
  const lines = exports.map(({ name, symbol }) => `${name}: ${print(symbol).replaceAll("\n", "\n  ")}`)
  const rest = hidden.length === 0 ? [] : ["", "# Referred to, but not exported", "", ...hidden.map(print).sort()]
  return {
    text: `${["# Exports", "", ...lines, ...rest].join("\n")}\n`,
    untyped: [...exports, ...hidden.map((symbol) => ({ name: symbol.name, symbol }))]
      .filter(({ symbol }) => holdsAny(symbol))
      .map(({ name }) => name)
  }
}

/** Describes each entry point, given its declaration file: its exports, and the unexported types that they use. */
export const describe = (
  entries: ReadonlyMap<string, string>,
  paths: Record<string, Array<string>>
): ReadonlyMap<string, Description> =>
  withProject([...entries.values()], paths, (project) => {
    const exported = [...entries].map(
      ([entry, file]) => [entry, exportsOf(project, file).filter(({ isNamespace }) => !isNamespace)] as const
    )
    const named = new Set(exported.flatMap(([, exports]) => exports.map(({ symbol }) => symbol.id)))
    return new Map(exported.map(([entry, exports]) => [entry, describeOne(project.checker, exports, named)]))
  })
