/**
 * Displays, through `/dev/dri/card*`: a CRTC scans a framebuffer out, through an encoder, to connectors.
 *
 * @see https://docs.kernel.org/gpu/drm-kms.html
 */
export * from "./internal/drm/display.ts"
export { type Flip, pageFlip } from "./internal/drm/flip.ts"
export * from "./internal/drm/framebuffer.ts"
export { type Drm, open } from "./internal/drm/handle.ts"
export type { Mode } from "./internal/drm/mode.ts"
export {
  type Connector,
  connectors,
  type ConnectorsOptions,
  type Crtc,
  crtcs,
  type Encoder,
  encoders
} from "./internal/drm/resources.ts"
