import type { TestEvent } from "node:test/reporters"

/** Writes one word for each test, which the host counts, and one to show that none is missing. */
export default async function* (events: AsyncIterable<TestEvent>): AsyncGenerator<string> {
  for await (const { data, type } of events) {
    if ((type !== "test:pass" && type !== "test:fail") || data.details.type === "suite") continue
    yield type === "test:fail" ? "failed\n" : data.skip || data.todo ? "skipped\n" : "passed\n"
  }
  yield "end\n"
}
