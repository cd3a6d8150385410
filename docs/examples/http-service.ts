/**
 * An HTTP service that tells about the files of a folder and about devices. Each errno goes out with a fitting status,
 * and reaches a typed client as a real `Errno`.
 *
 *   node http-service.ts FOLDER [PORT]
 *   curl -i http://127.0.0.1:PORT/files/NAME
 *   curl -i http://127.0.0.1:PORT/devices/mem/zero
 */
import { createServer } from "node:http"
import * as NodeHttpServer from "@effect/platform-node/NodeHttpServer"
import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import { Effect, Layer, Schema } from "effect"
import { Errno, Kernel, O_DIRECTORY, O_PATH, RESOLVE_BENEATH, Sys } from "effect-linux/core"
import { LinuxSchema } from "effect-linux/platform"
import { Udev } from "effect-linux/udev"
import { HttpRouter } from "effect/http"
import { HttpApi, HttpApiBuilder, HttpApiEndpoint, HttpApiGroup, HttpApiSchema } from "effect/http-api"

// The first schema that fits an error decides its status.
const errors = [
  LinuxSchema.ErrnoOf("ENOENT", "ENOTDIR", "ENODEV").pipe(HttpApiSchema.status(404)),
  LinuxSchema.ErrnoOf("EACCES", "EPERM", "EXDEV").pipe(HttpApiSchema.status(403)),
  LinuxSchema.ErrnoOf("EINVAL", "ENAMETOOLONG", "ELOOP").pipe(HttpApiSchema.status(400)),
  LinuxSchema.Errno.pipe(HttpApiSchema.status(500))
] as const

const Api = HttpApi.make("machine").add(
  HttpApiGroup.make("machine").add(
    HttpApiEndpoint.get("file", "/files/:name", {
      params: { name: Schema.String },
      success: Schema.Struct({ type: Schema.String, size: Schema.BigInt }),
      error: errors
    }),
    HttpApiEndpoint.get("device", "/devices/:subsystem/:sysname", {
      params: { subsystem: Schema.String, sysname: Schema.String },
      success: LinuxSchema.Device,
      error: errors
    })
  )
)

const [folder = ".", port = "0"] = process.argv.slice(2)

const Handlers = HttpApiBuilder.group(
  Api,
  "machine",
  Effect.fn(function* (handlers) {
    const root = yield* Sys.open(folder, [O_PATH, O_DIRECTORY])
    const services = yield* Effect.context<Kernel | Udev>()
    return handlers.handleAll({
      // The kernel answers EXDEV for a name or a link that leads out of the folder.
      file: ({ params }) =>
        Sys.openat2(root, params.name, { flags: O_PATH, resolve: RESOLVE_BENEATH }).pipe(
          Effect.flatMap(Sys.fstat),
          Effect.scoped,
          Effect.provide(services)
        ),
      device: ({ params }) =>
        Udev.fromSubsystemSysname(params.subsystem, params.sysname).pipe(
          Effect.catchTag("DeviceNotFound", ({ message }) =>
            Errno.make("ENODEV", { syscall: "lookup", detail: message })
          ),
          Effect.provide(services)
        )
    })
  })
)

HttpRouter.serve(HttpApiBuilder.layer(Api).pipe(Layer.provide(Handlers))).pipe(
  Layer.provide(NodeHttpServer.layer(createServer, { host: "127.0.0.1", port: Number(port) })),
  Layer.provide(Udev.layer),
  Layer.provide(Kernel.layer),
  Layer.launch,
  NodeRuntime.runMain
)
