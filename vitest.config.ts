import { defineConfig } from "vitest/config"
import { skipReasons } from "./test/support/skipReasons.ts"

const conditions = ["effect-linux-source", "node"]

export default defineConfig({
  resolve: { conditions },
  ssr: { resolve: { conditions } },
  test: {
    include: ["test/**/*.test.ts"],
    // Descriptors, the working directory and limits belong to a process, so each file gets its own.
    pool: "forks",
    maxWorkers: "100%",
    reporters: [skipReasons, "default"],
    execArgv: ["--expose-gc"],
    testTimeout: 60_000,
    hookTimeout: 60_000
  }
})
