import { defineConfig } from "vitest/config"
import config from "../../vitest.config.ts"
import { root } from "../support/cache.ts"
import { arm64Node } from "./arm64.ts"
import { prebundle } from "./prebundle.ts"

// vitest forks its workers from this path. The transforms stay in this process, at full speed.
process.execPath = arm64Node()

export default defineConfig({
  ...config,
  root,
  plugins: [
    {
      name: "prebundle",
      enforce: "pre",
      load: async (id) => (id.endsWith(".test.ts") ? `import ${JSON.stringify(await prebundle(id))}` : undefined)
    }
  ],
  test: {
    ...config.test,
    include: ["test/{core,ioctl,memory}/**/*.test.ts"],
    server: { deps: { external: [/\/prebundled\//] } },
    setupFiles: ["test/platforms/arm64.setup.ts"],
    maxWorkers: "100%",
    testTimeout: 180_000,
    hookTimeout: 180_000
  }
})
