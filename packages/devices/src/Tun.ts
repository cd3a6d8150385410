/**
 * Network interfaces whose other end is this program: tun carries IP packets, and tap Ethernet frames.
 *
 * @see https://docs.kernel.org/networking/tuntap.html
 */
export { create, type CreateOptions, open, toSink, toStream, type Tun, type Type } from "./internal/tun/handle.ts"
export * from "./internal/tun/link.ts"
