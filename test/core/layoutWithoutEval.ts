import { Result } from "effect"
import { Layout } from "effect-linux/core"

const attempt = Result.try(() => new Function(""))
const layout = Layout.struct({ a: Layout.u8, gap: Layout.padding(1), b: Layout.struct({ c: Layout.u8 }) })
const value = Result.getOrThrow(Layout.decode(layout, Uint8Array.of(1, 9, 2)))
console.log((Result.merge(attempt) as Error).name, JSON.stringify(value))
