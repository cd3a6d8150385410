import { withProject } from "../program.ts"
import { declarationsOf, type Export, exportsOf } from "./exports.ts"

const isGenerated = ({ symbol }: Export): boolean =>
  symbol.declarations.some(({ path }) => path.includes("/generated/"))

/** A namespace is described at the top of its module, or where it is exported. */
const describesNamespace = ({ alias, symbol }: Export): boolean =>
  declarationsOf(symbol).some((module) => module.getFullText().startsWith("/**")) ||
  declarationsOf(alias).some((node) => node.parent.getFullText().includes("/**"))

/** The exports of these entry points that have no doc comment, as `entry: name`. Generated ones need none. */
export const undocumented = (entries: ReadonlyMap<string, string>): ReadonlyArray<string> =>
  withProject([...entries.values()], {}, (project) =>
    [...entries].flatMap(([entry, file]) =>
      exportsOf(project, file)
        .filter((each) => !isGenerated(each))
        .filter((each) =>
          each.isNamespace
            ? !describesNamespace(each)
            : [each.symbol, each.alias].every((symbol) => symbol.getDocumentationComment(project.checker) === "")
        )
        .map(({ name }) => `${entry}: ${name}`)
    )
  )
