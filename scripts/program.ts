import type { Node } from "typescript/ast"
import { API, ModuleKind, type Project, ScriptTarget } from "typescript/sync"
import { root } from "./workspaces.ts"

/** Gives the compiler's view of some files to `use`. `paths` redirects imports, as it does in a tsconfig. */
export const withProject = <A>(
  files: ReadonlyArray<string>,
  paths: Record<string, Array<string>>,
  use: (project: Project) => A
): A => {
  const api = new API({ cwd: root })
  try {
    const options = {
      module: ModuleKind.NodeNext,
      target: ScriptTarget.ES2024,
      strict: true,
      customConditions: ["effect-linux-source"],
      paths
    }
    return use(api.createProgram(files, options).getProject())
  } finally {
    api.close()
  }
}

/** A node and everything under it, without comments. */
export const descendants = (node: Node): ReadonlyArray<Node> => {
  const all: Array<Node> = []
  const visit = (each: Node): void => {
    all.push(each)
    each.forEachChild(visit)
  }
  visit(node)
  return all
}
