// Only the workers load the library, so that nothing else keeps koffi's binary in memory.
import { once } from "node:events"
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads"

if (isMainThread) {
  for (const ending of ["finish", "exit", "terminate"]) {
    const worker = new Worker(import.meta.filename, { workerData: ending })
    if (ending === "terminate") worker.on("message", () => void worker.terminate())
    await once(worker, "exit")
    console.log(ending)
  }
} else {
  const Effect = await import("effect/Effect")
  const ManagedRuntime = await import("effect/ManagedRuntime")
  const { Kernel, Sys } = await import("effect-linux/core")
  const runtime = ManagedRuntime.make(Kernel.layer)
  await runtime.runPromise(Sys.getpid())
  if (workerData !== "finish") runtime.runFork(Effect.scoped(Effect.flatMap(Sys.pipe2(), ([fd]) => Sys.read(fd, 1))))
  if (workerData === "exit") process.exit()
  parentPort.postMessage("waiting")
}
