import type { Reporter } from "vitest/node"

/** Says why tests were skipped, which the default reporter only counts. */
export const skipReasons: Reporter = {
  onTestRunEnd(modules) {
    const counts = new Map<string, number>()
    for (const test of modules.flatMap((module) => Array.from(module.children.allTests()))) {
      const result = test.result()
      if (result.state === "skipped" && result.note) counts.set(result.note, (counts.get(result.note) ?? 0) + 1)
    }
    for (const [reason, count] of counts) console.log(`Skipped ${count}: ${reason}`)
  }
}
