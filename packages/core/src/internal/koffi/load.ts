import { createRequire } from "node:module"
import type Koffi from "koffi"
import { RTLD_NODELETE, RTLD_NOLOAD, RTLD_NOW } from "../../generated/io/defs.ts"
import type { Backend, LoopWatch } from "../backend.ts"
import { binder } from "./bind.ts"

const watchInLoop = (koffi: typeof Koffi, fd: number, onReadable: () => void): LoopWatch => {
  // koffi's callback runs outside Node's callback scope, where promises would stay pending and a throw would be lost.
  const handle = koffi.node.poll(fd, { readable: true }, () => void setImmediate(onReadable))
  handle.unref()
  return { keepAlive: (alive) => (alive ? handle.ref() : handle.unref()), close: () => handle.close() }
}

// Bun has no libuv loop, and aborts on koffi's poll.
const watchByTimer = (onReadable: () => void): LoopWatch => {
  let timer: NodeJS.Timeout | undefined
  const keepAlive = (alive: boolean): void => {
    clearInterval(timer)
    timer = alive ? setInterval(onReadable, 1) : undefined
  }
  return { keepAlive, close: () => keepAlive(false) }
}

// Node unloads an addon with the last worker that uses it, and then runs the callback of a poll handle that was still
// open, which is no longer there.
const keepLoaded = (koffi: typeof Koffi, modules: ReadonlyArray<string>): void => {
  for (const addon of modules.filter((path) => path.endsWith("/koffi.node"))) {
    koffi.load(null).func("dlopen", "void *", ["str", "int"])(addon, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE)
  }
}

/** Loads koffi, or throws. It is required here and not imported, so that importing us works without its binary. */
export const load = (): Backend => {
  // A CommonJS bundle has no `import.meta`.
  const require = createRequire(import.meta.url ?? __filename)
  const koffi: typeof Koffi = require("koffi")
  keepLoaded(koffi, Object.keys(require.cache))
  return {
    bind: binder(koffi),
    address: koffi.address,
    unsafeView: koffi.view,
    watch: (fd, onReadable) =>
      process.versions.bun === undefined ? watchInLoop(koffi, fd, onReadable) : watchByTimer(onReadable)
  }
}
