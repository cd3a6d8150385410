/**
 * The subcommands and their flags. What does the work is loaded only when it runs.
 */
import * as Argument from "effect/cli/Argument"
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"

/** The flags that take no value. */
export const SWITCHES: ReadonlyArray<string> = ["--json", "--attributes", "--properties", "--mutable"]

const toggle = (name: string, description: string): Flag.Flag<boolean> =>
  Flag.Boolean(name).pipe(Flag.withoutNegation, Flag.withDescription(description), Flag.withDefault(false))

const text = (name: string, metavar: string, description: string): Flag.Flag<string> =>
  Flag.String(name).pipe(Flag.withMetavar(metavar), Flag.withDescription(description))

const bytes = (name: string, description: string): Flag.Flag<number> =>
  Flag.Int(name).pipe(Flag.withMetavar("BYTES"), Flag.withDescription(description))

const many = <A>(flag: Flag.Flag<A>): Flag.Flag<ReadonlyArray<A>> => Flag.atLeast(flag, 0)

const maybe = <A>(flag: Flag.Flag<A>): Flag.Flag<A | undefined> => Flag.map(Flag.optional(flag), Option.getOrUndefined)

const operand = (name: string, description: string): Argument.Argument<string> =>
  Argument.String(name).pipe(Argument.withDescription(description))

const loading =
  <In>(load: () => Promise<(input: In) => Effect.Effect<void, Error>>) =>
  (input: In): Effect.Effect<void, Error> =>
    Effect.flatMap(Effect.promise(load), (run) => run(input))

const json = toggle("json", "Print JSON")

const output = maybe(Flag.withAlias(text("output", "FILE", "Write the module here, not to standard output"), "o"))

const filters = {
  subsystem: many(Flag.withAlias(text("subsystem", "PATTERN", "Only this subsystem, such as block"), "s")),
  devtype: many(text("devtype", "PATTERN", "Only this type, such as partition")),
  sysname: many(text("sysname", "PATTERN", "Only this name, such as 'sd*'")),
  driver: many(text("driver", "PATTERN", "Only this driver")),
  tag: many(text("tag", "PATTERN", "Only with this udev tag")),
  property: many(text("property", "NAME=PATTERN", "Only with this property")),
  attribute: many(text("attribute", "NAME=PATTERN", "Only with this sysfs attribute")),
  parent: maybe(text("parent", "DEVICE", "Only this device and those below it"))
}

const devices = Command.make(
  "devices",
  { filters, json },
  loading(async () => (await import("./devices.ts")).devices)
).pipe(Command.withDescription("List devices as a tree"))

const info = Command.make(
  "info",
  {
    device: operand("device", "A node, a link to one, a syspath, a device id or an interface name"),
    attributes: toggle("attributes", "Read its sysfs attributes too"),
    json
  },
  loading(async () => (await import("./devices.ts")).info)
).pipe(Command.withDescription("Describe one device"))

const monitor = Command.make(
  "monitor",
  {
    filters,
    source: maybe(
      Flag.Literals("source", ["kernel", "udev"]).pipe(Flag.withDescription("Whose events; udevd's if it is running"))
    ),
    properties: toggle("properties", "Print each event's properties too"),
    json: toggle("json", "Print a line of JSON for each event")
  },
  loading(async () => (await import("./monitor.ts")).monitor)
).pipe(Command.withDescription("Print device events as they happen"))

const errno = Command.make(
  "errno",
  { query: operand("name|number", "Such as ENOENT, 2, -2 or 0xfffffffe"), json },
  loading(async () => (await import("./errno.ts")).errno)
).pipe(Command.withDescription("Explain an errno"))

const ioctl = Command.make(
  "ioctl",
  { query: operand("name|number", "Such as BLKGETSIZE64, 0x80081272 or -2146954638"), json },
  loading(async () => (await import("./ioctl.ts")).ioctl)
).pipe(Command.withDescription("Name and decode an ioctl"))

const embed = Command.make(
  "embed",
  {
    file: operand("file", "The file to embed"),
    output,
    options: {
      mutable: toggle("mutable", "Let the program write to the buffer"),
      alignment: maybe(bytes("alignment", "A power of two; 16 by default")),
      offset: maybe(bytes("offset", "Where in the file to start")),
      size: maybe(bytes("size", "How much to take; the rest of the file by default"))
    }
  },
  loading(async () => (await import("./embed.ts")).embed)
).pipe(Command.withDescription("Generate a module that carries the bytes of a file"))

const gen = Command.make(
  "gen",
  {
    headers: Argument.atLeast(operand("header", "A path, or a name such as linux/input.h"), 1),
    output,
    includeDirs: many(Flag.withAlias(text("include-dir", "DIR", "Look for headers here too"), "I")),
    defines: many(Flag.withAlias(text("define", "NAME[=VALUE]", "Define a macro"), "D")),
    prelude: many(text("prelude", "HEADER", "Read this header first, without translating it")),
    include: many(text("include", "NAME|/REGEX/", "Translate only these, from any header")),
    exclude: many(text("exclude", "NAME|/REGEX/", "Leave these out")),
    compiler: maybe(text("compiler", "PROGRAM", "The C compiler; cc by default"))
  },
  loading(async () => (await import("./gen.ts")).gen)
).pipe(Command.withDescription("Generate constants, layouts and ioctls from C headers"))

export const command: Command.Command<"effect-linux", object, object, Error> = Command.make("effect-linux").pipe(
  Command.withDescription("Inspect devices, explain errnos and ioctls, and generate modules"),
  Command.withSubcommands([devices, info, monitor, errno, ioctl, embed, gen])
)
