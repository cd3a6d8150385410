/**
 * Schemas that carry errors and devices through RPC, HTTP and JSON. Their encoded forms have a version, and every later
 * release reads all earlier ones.
 */
import { Errno as Errnos } from "@effect-linux/core"
import { Device as Devices } from "@effect-linux/udev"
import { actionOf, makeDevice } from "@effect-linux/udev/internal"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import * as SchemaTransformation from "effect/SchemaTransformation"
import { Text, Unsigned } from "./internal/schema.ts"

/** A string or, for a name that is not UTF-8, its bytes. */
export type EncodedText = string | { readonly base64: string }

/** An `Errno` as data. The number decides what it decodes to; `_tag` is for readers. */
export interface EncodedErrno {
  readonly version: 1
  readonly _tag: string
  readonly errno: number
  readonly syscall: string
  readonly path?: EncodedText
  readonly dest?: EncodedText
  readonly fd?: number
  readonly detail?: EncodedText
  readonly transferred?: number
  /** In Base64. */
  readonly partial?: string
}

/** A `Device` as data. What is absent is left out, and 64-bit numbers are decimal strings. */
export interface EncodedDevice {
  readonly version: 1
  readonly syspath: EncodedText
  readonly devpath: EncodedText
  readonly sysname: EncodedText
  readonly sysnum?: string
  readonly subsystem?: EncodedText
  readonly devtype?: EncodedText
  readonly driver?: EncodedText
  readonly devnode?: EncodedText
  readonly devnum?: string
  readonly ifindex?: number
  readonly id?: EncodedText
  readonly initialized: boolean
  readonly initializedNs?: string
  readonly devlinks: ReadonlyArray<EncodedText>
  readonly tags: ReadonlyArray<EncodedText>
  readonly currentTags: ReadonlyArray<EncodedText>
  /** Pairs, as a name need not be UTF-8 either. */
  readonly properties: ReadonlyArray<readonly [name: EncodedText, value: EncodedText]>
  readonly action?: string
  readonly seqnum?: string
}

const optional = ["path", "dest", "fd", "detail", "transferred", "partial"] as const

const errnoCodec = <E extends Errnos>(
  tag: Schema.Codec<string>,
  expected: string,
  accepts: (error: Errnos) => boolean
): Schema.Codec<E, EncodedErrno> => {
  const data = Schema.Struct({
    version: Schema.Literal(1),
    _tag: tag,
    errno: Schema.Int.check(Schema.isGreaterThan(0)),
    syscall: Schema.String,
    path: Schema.optionalKey(Text),
    dest: Schema.optionalKey(Text),
    fd: Schema.optionalKey(Schema.Int),
    detail: Schema.optionalKey(Text),
    transferred: Schema.optionalKey(Schema.Int),
    partial: Schema.optionalKey(Schema.Uint8ArrayFromBase64)
  })
  return data.pipe(
    Schema.decodeTo(
      Schema.declare((value): value is E => Errnos.isErrno(value) && accepts(value), { expected }),
      SchemaTransformation.transform<E, typeof data.Type>({
        decode: (fields) => Errnos.make(fields.errno, fields) as E,
        encode: (error) => ({
          version: 1,
          _tag: error._tag,
          errno: error.errno,
          syscall: error.syscall,
          ...Object.fromEntries(optional.flatMap((key) => (error[key] === undefined ? [] : [[key, error[key]]])))
        })
      })
    )
  )
}

/** Any `Errno`. It decodes to a real one, and a number that this release does not know to `EUNKNOWN`. */
export const Errno: Schema.Codec<Errnos, EncodedErrno> = errnoCodec(Schema.String, "an Errno", () => true)

/** The errors with these tags only, such as those that share an HTTP status. The encoded form is that of `Errno`. */
export const ErrnoOf = <const Codes extends readonly [Errnos.Code, ...Array<Errnos.Code>]>(
  ...codes: Codes
): Schema.Codec<Extract<Errnos, { readonly _tag: Codes[number] }>, EncodedErrno> =>
  errnoCodec(Schema.Literals(codes), codes.join(" or "), (error) => codes.includes(error._tag))

const deviceData = Schema.Struct({
  version: Schema.Literal(1),
  syspath: Text,
  devpath: Text,
  sysname: Text,
  sysnum: Schema.OptionFromOptionalKey(Schema.String),
  subsystem: Schema.OptionFromOptionalKey(Text),
  devtype: Schema.OptionFromOptionalKey(Text),
  driver: Schema.OptionFromOptionalKey(Text),
  devnode: Schema.OptionFromOptionalKey(Text),
  devnum: Schema.OptionFromOptionalKey(Unsigned),
  ifindex: Schema.OptionFromOptionalKey(Schema.Int),
  id: Schema.OptionFromOptionalKey(Text),
  initialized: Schema.Boolean,
  initializedNs: Schema.OptionFromOptionalKey(Unsigned),
  devlinks: Schema.Array(Text),
  tags: Schema.Array(Text),
  currentTags: Schema.Array(Text),
  properties: Schema.Array(Schema.Tuple([Text, Text])),
  action: Schema.OptionFromOptionalKey(Schema.String),
  seqnum: Schema.OptionFromOptionalKey(Unsigned)
})

/** A `Device` with all its fields. Attributes are not among them: they are read from the machine that asks. */
export const Device: Schema.Codec<Devices, EncodedDevice> = deviceData.pipe(
  Schema.decodeTo(
    Schema.declare(Devices.isDevice, { expected: "a Device" }),
    SchemaTransformation.transform<Devices, typeof deviceData.Type>({
      decode: (fields) =>
        makeDevice({
          ...fields,
          properties: Object.fromEntries(fields.properties),
          action: Option.map(fields.action, actionOf)
        }),
      encode: (device) => ({ version: 1, ...device, properties: Object.entries(device.properties) })
    })
  )
)
