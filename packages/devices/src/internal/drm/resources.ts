import { type Errno, type Fd, type Flag, Layout } from "@effect-linux/core"
import { Ioctl } from "@effect-linux/ioctl"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as C from "../../generated/drm/defs.ts"
import * as F from "../../generated/drm/flags.ts"
import * as Check from "../check.ts"
import { fdOf } from "../handle.ts"
import type { Drm } from "./handle.ts"
import { decodeMode, type Mode } from "./mode.ts"

/** A socket for a display. */
export interface Connector {
  readonly id: number
  /** As the kernel calls it, such as `HDMI-A-1`. */
  readonly name: string
  readonly type: Flag<"DRM_MODE_CONNECTOR">
  readonly connection: "connected" | "disconnected" | "unknown"
  /** The size of the display, or zero if it tells none. */
  readonly mmWidth: number
  readonly mmHeight: number
  /** The preferred one is first. */
  readonly modes: ReadonlyArray<Mode>
  /** The encoder that feeds it now. */
  readonly encoderId: Option.Option<number>
  readonly possibleEncoderIds: ReadonlyArray<number>
}

/** What turns a CRTC's pixels into a connector's signal. */
export interface Encoder {
  readonly id: number
  readonly type: Flag<"DRM_MODE_ENCODER">
  /** The CRTC that feeds it now. */
  readonly crtcId: Option.Option<number>
  readonly possibleCrtcIds: ReadonlyArray<number>
}

/** What scans a framebuffer out. */
export interface Crtc {
  readonly id: number
  /** None while it is off. */
  readonly mode: Option.Option<Mode>
  readonly framebufferId: Option.Option<number>
  /** Where in the framebuffer the picture starts. */
  readonly x: number
  readonly y: number
}

// Even those that only read take locks which a change of mode holds for its whole length.
const Native = {
  resources: Ioctl.countThenFill(
    Ioctl.writeReadCmd(C.DRM_IOCTL_MODE_GETRESOURCES, C.drm_mode_card_res, { name: "DRM_IOCTL_MODE_GETRESOURCES" }),
    {
      crtc_id_ptr: { count: "count_crtcs", element: Layout.u32 },
      connector_id_ptr: { count: "count_connectors", element: Layout.u32 },
      encoder_id_ptr: { count: "count_encoders", element: Layout.u32 }
    }
  ),
  connector: Ioctl.countThenFill(
    Ioctl.writeReadCmd(C.DRM_IOCTL_MODE_GETCONNECTOR, C.drm_mode_get_connector, {
      name: "DRM_IOCTL_MODE_GETCONNECTOR",
      slow: true
    }),
    {
      encoders_ptr: { count: "count_encoders", element: Layout.u32 },
      modes_ptr: { count: "count_modes", element: C.drm_mode_modeinfo }
    }
  ),
  encoder: Ioctl.writeReadCmd(C.DRM_IOCTL_MODE_GETENCODER, C.drm_mode_get_encoder, {
    name: "DRM_IOCTL_MODE_GETENCODER",
    slow: true
  }),
  crtc: Ioctl.writeReadCmd(C.DRM_IOCTL_MODE_GETCRTC, C.drm_mode_crtc, { name: "DRM_IOCTL_MODE_GETCRTC", slow: true })
}

// Where the kernel's name for a type is not that of its constant.
const spellings: Readonly<Record<string, string>> = {
  DVII: "DVI-I",
  DVID: "DVI-D",
  DVIA: "DVI-A",
  "9PinDIN": "DIN",
  DisplayPort: "DP",
  HDMIA: "HDMI-A",
  HDMIB: "HDMI-B",
  VIRTUAL: "Virtual",
  WRITEBACK: "Writeback"
}

const typeName = (type: number): string => {
  const prefix = "DRM_MODE_CONNECTOR_"
  const found = Object.entries(F).find(([name, value]) => name.startsWith(prefix) && value === type)
  const name = found?.[0].slice(prefix.length) ?? "Unknown"
  return spellings[name] ?? name
}

const connections: Readonly<Record<number, Connector["connection"]>> = {
  [C.DRM_MODE_CONNECTED]: "connected",
  [C.DRM_MODE_DISCONNECTED]: "disconnected"
}

const unlessZero = (id: number): Option.Option<number> => (id === 0 ? Option.none() : Option.some(id))

const connector = (fd: Fd, id: number, probe: boolean): Effect.Effect<Connector, Errno> =>
  // Giving no room for modes is what makes the kernel probe.
  Effect.map(Native.connector(fd, { connector_id: id, count_modes: probe ? 0 : 1 }), (found) => ({
    id,
    name: `${typeName(found.connector_type)}-${found.connector_type_id}`,
    type: found.connector_type,
    connection: connections[found.connection] ?? "unknown",
    mmWidth: found.mm_width,
    mmHeight: found.mm_height,
    modes: found.modes_ptr.map(decodeMode),
    encoderId: unlessZero(found.encoder_id),
    possibleEncoderIds: found.encoders_ptr
  }))

/** How to list connectors. */
export interface ConnectorsOptions {
  /** Has the kernel ask each display again, which is slow and can flicker. It is on by default; only a master can. */
  readonly probe?: boolean | undefined
}

/** The connectors, with the modes of their displays. One that goes meanwhile, as a dock's can, is left out. */
export const connectors = (drm: Drm, options?: ConnectorsOptions): Effect.Effect<ReadonlyArray<Connector>, Errno> =>
  Effect.gen(function* () {
    const given = yield* Check.options("Drm.connectors", "options", options, ["probe"])
    const probe = yield* Check.flag("Drm.connectors", "probe", given.probe, true)
    const { connector_id_ptr: ids } = yield* Native.resources(fdOf(drm))
    const found = yield* Effect.forEach(ids, (id) =>
      Effect.catchTag(connector(drm.fd, id, probe), "ENOENT", () => Effect.undefined)
    )
    return found.filter((each) => each !== undefined)
  })

/** The encoders. */
export const encoders = (drm: Drm): Effect.Effect<ReadonlyArray<Encoder>, Errno> =>
  Effect.flatMap(Native.resources(fdOf(drm)), ({ crtc_id_ptr, encoder_id_ptr }) =>
    Effect.forEach(encoder_id_ptr, (id) =>
      Effect.map(Native.encoder(drm.fd, { encoder_id: id }), (found) => ({
        id,
        type: found.encoder_type,
        crtcId: unlessZero(found.crtc_id),
        possibleCrtcIds: crtc_id_ptr.filter((_, index) => (found.possible_crtcs >>> index) & 1)
      }))
    )
  )

export const crtc = (drm: Drm, id: number): Effect.Effect<Crtc, Errno> =>
  Effect.map(Native.crtc(fdOf(drm), { crtc_id: id }), ({ fb_id, mode, mode_valid, x, y }) => ({
    id,
    mode: mode_valid === 0 ? Option.none() : Option.some(decodeMode(mode)),
    framebufferId: unlessZero(fb_id),
    x,
    y
  }))

/** The CRTCs, with what they show. */
export const crtcs = (drm: Drm): Effect.Effect<ReadonlyArray<Crtc>, Errno> =>
  Effect.flatMap(Native.resources(fdOf(drm)), ({ crtc_id_ptr }) => Effect.forEach(crtc_id_ptr, (id) => crtc(drm, id)))
