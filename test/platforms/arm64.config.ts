import * as Fs from "node:fs"
import * as Path from "node:path"
import { defineConfig } from "vitest/config"
import config from "../../vitest.config.ts"
import { root } from "../support/cache.ts"
import { arm64Node } from "./arm64.ts"
import { prebundle } from "./prebundle.ts"

// vitest forks its workers from this path. The transforms stay in this process, at full speed.
process.execPath = arm64Node()

// A module that a test imports as it runs would get a second copy of the library.
const canBundle = (id: string): boolean => id.endsWith(".test.ts") && !/\bimport\(/.test(Fs.readFileSync(id, "utf8"))

export default defineConfig({
  ...config,
  root,
  plugins: [
    {
      name: "prebundle",
      enforce: "pre",
      load: async (id) => (canBundle(id) ? `import ${JSON.stringify(await prebundle(id))}` : undefined)
    }
  ],
  test: {
    ...config.test,
    include: ["test/{core,ioctl,memory}/**/*.test.ts"],
    server: { deps: { external: [/\/prebundled\//] } },
    // Tests that ask for Node 20 look for it on the PATH.
    env: { PATH: `${Path.dirname(arm64Node(20))}:${process.env.PATH}`, CHILD_SECONDS: "150" },
    setupFiles: ["test/platforms/arm64.setup.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000
  }
})
