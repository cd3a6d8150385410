import { Name } from "effect-linux/core"

type Properties = Readonly<Record<string, string>>

const body = (properties: Properties): Uint8Array =>
  Name.encode(Object.entries(properties).reduce((text, [name, value]) => `${text}${name}=${value}\0`, ""))

export const kernelMessage = (properties: Properties): Buffer =>
  Buffer.concat([Name.encode(`${properties.ACTION}@${properties.DEVPATH}\0`), body(properties)])

/** A message as udevd sends it, but with no hashes. */
export const udevMessage = (properties: Properties): Buffer => {
  const header = Buffer.alloc(40)
  header.write("libudev")
  header.writeUInt32BE(0xfeedcafe, 8)
  for (const at of [12, 16]) header.writeUInt32LE(header.length, at)
  header.writeUInt32LE(body(properties).length, 20)
  return Buffer.concat([header, body(properties)])
}
