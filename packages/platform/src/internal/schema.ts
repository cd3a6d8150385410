import { Name } from "@effect-linux/core"
import * as Schema from "effect/Schema"
import * as SchemaTransformation from "effect/SchemaTransformation"

const textData = Schema.Union([Schema.String, Schema.Struct({ base64: Schema.Uint8ArrayFromBase64 })])

/** A name. The lone surrogates that stand for stray bytes would not survive UTF-8, or most parsers of JSON. */
export const Text: Schema.Codec<string, string | { readonly base64: string }> = textData.pipe(
  Schema.decodeTo(
    Schema.String,
    SchemaTransformation.transform<string, typeof textData.Type>({
      decode: (data) => (typeof data === "string" ? data : Name.decode(data.base64)),
      encode: (text) => (text.isWellFormed() ? text : { base64: Name.encode(text) })
    })
  )
)

/** A 64-bit number. */
export const Unsigned: Schema.Codec<bigint, string> = Schema.String.check(Schema.isPattern(/^\d{1,20}$/)).pipe(
  Schema.decodeTo(
    Schema.BigInt,
    SchemaTransformation.transform<bigint, string>({ decode: (text) => BigInt(text), encode: (value) => String(value) })
  )
)
