import * as Fs from "node:fs"
import { isCallExpression, isNewExpression, isVariableStatement, type Node, SyntaxKind } from "typescript/ast"
import { API } from "typescript/sync"

const runsLater = ({ kind }: Node): boolean =>
  kind === SyntaxKind.ArrowFunction || kind === SyntaxKind.Block || kind === SyntaxKind.PropertyDeclaration

/**
 * Marks the calls that initialise top-level constants as free of side effects, so that a user's bundler can drop the
 * constants that go unused. It is what `"sideEffects": false` promises of each source file, kept after they are joined.
 */
export const markPure = (file: string): void => {
  const text = Fs.readFileSync(file, "utf8")
  const starts = new Set<number>()
  const visit = (node: Node): void => {
    if (isCallExpression(node) || isNewExpression(node)) starts.add(node.getStart())
    if (!runsLater(node)) node.forEachChild(visit)
  }
  const api = new API()
  try {
    api.createSourceFile(file, text).sourceFile.statements.filter(isVariableStatement).forEach(visit)
  } finally {
    api.close()
  }
  const pieces = [0, ...starts].toSorted((a, b) => a - b).map((start, index, all) => text.slice(start, all[index + 1]))
  Fs.writeFileSync(file, pieces.join("/* @__PURE__ */ ").replaceAll(/(\/\* @__PURE__ \*\/ )+/g, "$1"))
}
