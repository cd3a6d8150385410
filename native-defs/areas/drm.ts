import type { Area } from "../area.ts"

const pointers = [
  "drm_mode_card_res.crtc_id_ptr",
  "drm_mode_card_res.connector_id_ptr",
  "drm_mode_card_res.encoder_id_ptr",
  "drm_mode_get_connector.encoders_ptr",
  "drm_mode_get_connector.modes_ptr"
]

export default {
  package: "devices",
  headers: ["sys/ioctl.h", "drm.h", "xf86drmMode.h"],
  includeDirs: ["/usr/include/libdrm"],
  flags: {
    DRM_MODE_CONNECTOR: /^DRM_MODE_CONNECTOR_/,
    DRM_MODE_ENCODER: /^DRM_MODE_ENCODER_/,
    DRM_MODE_TYPE: /^DRM_MODE_TYPE_(PREFERRED|USERDEF|DRIVER)$/,
    DRM_MODE_FLAG: /^DRM_MODE_FLAG_([PN][HVC]SYNC|CSYNC|INTERLACE|DBLSCAN|HSKEW|DBLCLK|CLKDIV2)$/
  },
  constants: [/^DRM_MODE_(DIS)?CONNECTED$/, "DRM_MODE_PAGE_FLIP_EVENT", "DRM_EVENT_FLIP_COMPLETE"],
  ioctls:
    /^DRM_IOCTL_(VERSION|MODE_(GET(RESOURCES|CONNECTOR|ENCODER)|[GS]ETCRTC|(CREATE|MAP|DESTROY)_DUMB|(ADD|RM|DIRTY)FB|PAGE_FLIP))$/,
  structs: [
    "drm_version",
    "drm_mode_card_res",
    "drm_mode_get_connector",
    "drm_mode_get_encoder",
    "drm_mode_crtc",
    "drm_mode_create_dumb",
    "drm_mode_map_dumb",
    "drm_mode_destroy_dumb",
    "drm_mode_fb_cmd",
    "drm_mode_fb_dirty_cmd",
    "drm_mode_crtc_page_flip",
    "drm_event_vblank"
  ],
  fields: {
    ...Object.fromEntries(pointers.map((field) => [field, "pointer" as const])),
    "drm_mode_crtc.set_connectors_ptr": "constPointer",
    "drm_mode_get_connector.connector_type": { flags: "DRM_MODE_CONNECTOR" },
    "drm_mode_get_encoder.encoder_type": { flags: "DRM_MODE_ENCODER" },
    "drm_mode_modeinfo.flags": { flags: "DRM_MODE_FLAG" },
    "drm_mode_modeinfo.type": { flags: "DRM_MODE_TYPE" }
  }
} satisfies Area
