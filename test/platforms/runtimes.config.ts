import { defineConfig } from "vitest/config"
import { root } from "../support/cache.ts"

export default defineConfig({
  root,
  test: { include: ["test/platforms/*.platform.ts"], testTimeout: 180_000, hookTimeout: 300_000 }
})
