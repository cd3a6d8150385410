import { createRequire } from "node:module"
import { main } from "./internal/main.ts"

const { version } = createRequire(import.meta.url)("../package.json") as { readonly version: string }

main(version)
