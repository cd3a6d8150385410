import * as Fs from "node:fs"
import { Effect, Layer, Option, Schema, Stream } from "effect"
import { AF_UNIX, Errno, SOCK_STREAM, Sys } from "effect-linux/core"
import { LinuxError, LinuxSchema, LinuxSocket } from "effect-linux/platform"
import { Device, Udev } from "effect-linux/udev"
import { FetchHttpClient, HttpRouter, HttpServer } from "effect/http"
import {
  HttpApi,
  HttpApiBuilder,
  HttpApiClient,
  HttpApiEndpoint,
  HttpApiGroup,
  HttpApiSchema,
  OpenApi
} from "effect/http-api"
import { Rpc, RpcClient, RpcGroup, RpcSerialization, RpcServer } from "effect/rpc"
import { Socket, SocketServer } from "effect/socket"
import { expect, test } from "vitest"
import { live } from "../support/live.ts"

// These files are what the first release wrote. They never change.
const stored = (name) => JSON.parse(Fs.readFileSync(new URL(`fixtures/${name}-v1.json`, import.meta.url), "utf8"))
const errors = stored("errno").map((data) => Schema.decodeSync(LinuxSchema.Errno)(data))
const devices = stored("device").map((data) => Schema.decodeSync(LinuxSchema.Device)(data))

const throughJson = (schema, value) =>
  Schema.decodeSync(schema)(JSON.parse(JSON.stringify(Schema.encodeSync(schema)(value))))

test("errors of version 1 decode to real ones, and encode to the same data", () => {
  expect(errors.every(Errno.isErrno)).toBe(true)
  expect(errors[0].message).toBe('ENOENT: No such file or directory, stat "/no/such/file"')
  expect({ ...errors[1] }).toMatchObject({ _tag: "EXDEV", path: "caf\udce9", dest: "/é" })
  expect({ ...errors[2] }).toMatchObject({ fd: 7, detail: "why", transferred: 3, partial: Uint8Array.of(0, 255, 10) })
  expect(errors.map((error) => Schema.encodeSync(LinuxSchema.Errno)(error))).toStrictEqual(stored("errno"))
})

test("devices of version 1 decode to real ones, and encode to the same data", () => {
  const [bare, full] = devices
  expect(devices.every(Device.isDevice)).toBe(true)
  expect(bare.subsystem).toEqual(Option.none())
  expect(full.seqnum).toEqual(Option.some(2n ** 64n - 1n))
  expect(full.devlinks).toEqual(["/dev/caf\udce9"])
  expect(Device.property(full, "__proto__")).toEqual(Option.some("kept"))
  expect(Device.property(full, "\udcff")).toEqual(Option.some("caf\udce9"))
  expect(devices.map((device) => Schema.encodeSync(LinuxSchema.Device)(device))).toStrictEqual(stored("device"))
})

test("every errno survives JSON, and one from a later release becomes EUNKNOWN", () => {
  for (const { code, errno } of Errno.all) {
    expect({ ...throughJson(LinuxSchema.Errno, Errno.make(code, { syscall: "x" })) }).toMatchObject({
      _tag: code,
      errno
    })
  }
  const later = { version: 1, _tag: "ENEW", errno: 900, syscall: "x", extra: true }
  expect({ ...Schema.decodeSync(LinuxSchema.Errno)(later) }).toMatchObject({ _tag: "EUNKNOWN", errno: 900 })
  expect(Schema.decodeSync(LinuxSchema.Device)({ ...stored("device")[1], action: "new" }).action.value).toBe("other")
})

test("bad data is refused, with the field that is wrong", () => {
  const decode = (schema, data) => () => Schema.decodeUnknownSync(schema)(data)
  const [error] = stored("errno")
  expect(decode(LinuxSchema.Errno, { ...error, version: 2 })).toThrow("version")
  expect(decode(LinuxSchema.Errno, { ...error, errno: -2 })).toThrow("errno")
  expect(decode(LinuxSchema.Errno, { ...error, partial: "!" })).toThrow("partial")
  expect(decode(LinuxSchema.ErrnoOf("EIO"), error)).toThrow("EIO")
  expect(decode(LinuxSchema.ErrnoOf("ENOENT"), { ...error, errno: 5 })).toThrow("ENOENT")
  expect(decode(LinuxSchema.Device, { ...stored("device")[1], devnum: "1e3" })).toThrow("devnum")
  expect(() => Schema.encodeUnknownSync(LinuxSchema.Errno)(error)).toThrow("an Errno")
})

live("this machine's devices survive JSON with every field", function* () {
  const all = yield* Effect.provide(Stream.runCollect(Udev.enumerate({ subsystem: "mem" })), Udev.layer)
  expect(all.length).toBeGreaterThan(0)
  for (const device of all) expect({ ...throughJson(LinuxSchema.Device, device) }).toEqual({ ...device })
})

const answer = (index) => (index < 0 ? Effect.succeed(devices[1]) : Effect.fail(errors[index]))

const expectAnswers = Effect.fnUntraced(function* (ask) {
  expect({ ...(yield* ask(-1)) }).toEqual({ ...devices[1] })
  for (const [index, error] of errors.entries()) {
    const caught = yield* Effect.catchTag(ask(index), error._tag, Effect.succeed)
    expect([Errno.isErrno(caught), { ...caught }]).toEqual([true, { ...error }])
  }
})

for (const [format, serialization] of [
  ["NDJSON", RpcSerialization.layerNdjson],
  ["binary", RpcSerialization.layerSchemaBinary()]
]) {
  live(`errors and devices cross RPC on a socket pair (${format})`, function* () {
    const group = RpcGroup.make(
      Rpc.make("ask", { payload: Schema.Int, success: LinuxSchema.Device, error: LinuxSchema.Errno })
    )
    const [near, far] = yield* Effect.forEach(yield* Sys.socketpair(AF_UNIX, SOCK_STREAM), LinuxSocket.fromFd)
    const server = Layer.succeed(SocketServer.SocketServer, {
      address: { _tag: "UnixPathAddress", path: "" },
      run: (handle) => Effect.andThen(Effect.ignore(handle(far)), Effect.never)
    })
    yield* RpcServer.layer(group).pipe(
      Layer.provide([group.toLayer({ ask: answer }), RpcServer.layerProtocolSocketServer]),
      Layer.provide([server, serialization]),
      Layer.build
    )
    const protocol = yield* RpcClient.layerProtocolSocket().pipe(
      Layer.provide([Layer.succeed(Socket.Socket, near), serialization]),
      Layer.build
    )
    yield* expectAnswers((yield* Effect.provide(RpcClient.make(group), protocol)).ask)
  })
}

live("errors and devices reach a typed HTTP client, and have an OpenAPI description", function* () {
  const endpoint = HttpApiEndpoint.get("ask", "/:index", {
    params: { index: Schema.Int },
    success: LinuxSchema.Device,
    error: [LinuxSchema.ErrnoOf("ENOENT").pipe(HttpApiSchema.status(404)), LinuxSchema.Errno]
  })
  const api = HttpApi.make("api").add(HttpApiGroup.make("group").add(endpoint))
  const handlers = HttpApiBuilder.group(api, "group", (all) => all.handle("ask", ({ params }) => answer(params.index)))
  const { dispose, handler } = HttpRouter.toWebHandler(
    HttpApiBuilder.layer(api).pipe(Layer.provide([handlers, HttpServer.layerServices])),
    { disableLogger: true }
  )
  yield* Effect.addFinalizer(() => Effect.promise(dispose))
  const client = yield* Effect.provide(HttpApiClient.make(api, { baseUrl: "http://127.0.0.1" }), FetchHttpClient.layer)
  yield* expectAnswers((index) => client.group.ask({ params: { index } })).pipe(
    Effect.provideService(FetchHttpClient.Fetch, (url, init) => handler(new Request(url, init)))
  )
  const { responses } = OpenApi.fromApi(api).paths["/{index}"].get
  expect(JSON.stringify(responses[404])).toContain("ENOENT")
})

test("an errno becomes a PlatformError, and comes back from it", () => {
  const converted = LinuxError.toPlatformError(errors[0])
  expect({ ...converted.reason }).toMatchObject({
    _tag: "NotFound",
    module: "Sys",
    method: "stat",
    pathOrDescriptor: "/no/such/file"
  })
  expect(Option.getOrThrow(LinuxError.toErrno(converted))).toBe(errors[0])
  const { reason } = LinuxError.toPlatformError(errors[2], { module: "Disk", method: "load" })
  expect({ ...reason }).toMatchObject({ _tag: "Unknown", module: "Disk", method: "load", pathOrDescriptor: 7 })
  const ring = new Error("ring")
  ring.cause = ring
  expect([ring, null, "ENOENT"].map(LinuxError.toErrno)).toEqual([Option.none(), Option.none(), Option.none()])
})
