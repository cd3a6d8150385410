import * as Path from "node:path"
import config from "../../vitest.config.ts"

const file = Path.parse(process.env.DOCS_BLOCK ?? "")

/** Runs one block of the manual that is itself a test. */
export default { ...config, root: file.dir, test: { ...config.test, include: [file.base] } }
