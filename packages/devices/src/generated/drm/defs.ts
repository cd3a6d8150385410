// Generated from native-defs/areas/drm.ts by `npm run defs`. Do not edit.

import { Layout } from "@effect-linux/core"

export const DRM_MODE_CONNECTED = 1
export const DRM_MODE_DISCONNECTED = 2
export const DRM_MODE_PAGE_FLIP_EVENT = 1
export const DRM_EVENT_FLIP_COMPLETE = 2
export const DRM_IOCTL_VERSION = 0xc0406400
export const DRM_IOCTL_MODE_GETRESOURCES = 0xc04064a0
export const DRM_IOCTL_MODE_GETCRTC = 0xc06864a1
export const DRM_IOCTL_MODE_SETCRTC = 0xc06864a2
export const DRM_IOCTL_MODE_GETENCODER = 0xc01464a6
export const DRM_IOCTL_MODE_GETCONNECTOR = 0xc05064a7
export const DRM_IOCTL_MODE_ADDFB = 0xc01c64ae
export const DRM_IOCTL_MODE_RMFB = 0xc00464af
export const DRM_IOCTL_MODE_PAGE_FLIP = 0xc01864b0
export const DRM_IOCTL_MODE_DIRTYFB = 0xc01864b1
export const DRM_IOCTL_MODE_CREATE_DUMB = 0xc02064b2
export const DRM_IOCTL_MODE_MAP_DUMB = 0xc01064b3
export const DRM_IOCTL_MODE_DESTROY_DUMB = 0xc00464b4

export const drm_version = /* @__PURE__ */ (() => Layout.struct({
  version_major: Layout.i32,
  version_minor: Layout.i32,
  version_patchlevel: Layout.i32,
  name_len: Layout.u64,
  name: Layout.pointer,
  date_len: Layout.u64,
  date: Layout.pointer,
  desc_len: Layout.u64,
  desc: Layout.pointer
}, { name: "drm_version" }))()

export const drm_mode_card_res = /* @__PURE__ */ (() => Layout.struct({
  fb_id_ptr: Layout.u64,
  crtc_id_ptr: Layout.pointer,
  connector_id_ptr: Layout.pointer,
  encoder_id_ptr: Layout.pointer,
  count_fbs: Layout.u32,
  count_crtcs: Layout.u32,
  count_connectors: Layout.u32,
  count_encoders: Layout.u32,
  min_width: Layout.u32,
  max_width: Layout.u32,
  min_height: Layout.u32,
  max_height: Layout.u32
}, { name: "drm_mode_card_res" }))()

export const drm_mode_get_connector = /* @__PURE__ */ (() => Layout.struct({
  encoders_ptr: Layout.pointer,
  modes_ptr: Layout.pointer,
  props_ptr: Layout.u64,
  prop_values_ptr: Layout.u64,
  count_modes: Layout.u32,
  count_props: Layout.u32,
  count_encoders: Layout.u32,
  encoder_id: Layout.u32,
  connector_id: Layout.u32,
  connector_type: Layout.flags(Layout.u32, "DRM_MODE_CONNECTOR"),
  connector_type_id: Layout.u32,
  connection: Layout.u32,
  mm_width: Layout.u32,
  mm_height: Layout.u32,
  subpixel: Layout.u32,
  pad: Layout.u32
}, { name: "drm_mode_get_connector" }))()

export const drm_mode_get_encoder = /* @__PURE__ */ (() => Layout.struct({
  encoder_id: Layout.u32,
  encoder_type: Layout.flags(Layout.u32, "DRM_MODE_ENCODER"),
  crtc_id: Layout.u32,
  possible_crtcs: Layout.u32,
  possible_clones: Layout.u32
}, { name: "drm_mode_get_encoder" }))()

export const drm_mode_modeinfo = /* @__PURE__ */ (() => Layout.struct({
  clock: Layout.u32,
  hdisplay: Layout.u16,
  hsync_start: Layout.u16,
  hsync_end: Layout.u16,
  htotal: Layout.u16,
  hskew: Layout.u16,
  vdisplay: Layout.u16,
  vsync_start: Layout.u16,
  vsync_end: Layout.u16,
  vtotal: Layout.u16,
  vscan: Layout.u16,
  vrefresh: Layout.u32,
  flags: Layout.flags(Layout.u32, "DRM_MODE_FLAG"),
  type: Layout.flags(Layout.u32, "DRM_MODE_TYPE"),
  name: Layout.cString(32)
}, { name: "drm_mode_modeinfo" }))()

export const drm_mode_crtc = /* @__PURE__ */ (() => Layout.struct({
  set_connectors_ptr: Layout.constPointer,
  count_connectors: Layout.u32,
  crtc_id: Layout.u32,
  fb_id: Layout.u32,
  x: Layout.u32,
  y: Layout.u32,
  gamma_size: Layout.u32,
  mode_valid: Layout.u32,
  mode: drm_mode_modeinfo
}, { name: "drm_mode_crtc" }))()

export const drm_mode_create_dumb = /* @__PURE__ */ (() => Layout.struct({
  height: Layout.u32,
  width: Layout.u32,
  bpp: Layout.u32,
  flags: Layout.u32,
  handle: Layout.u32,
  pitch: Layout.u32,
  size: Layout.u64
}, { name: "drm_mode_create_dumb" }))()

export const drm_mode_map_dumb = /* @__PURE__ */ (() => Layout.struct({
  handle: Layout.u32,
  pad: Layout.u32,
  offset: Layout.u64
}, { name: "drm_mode_map_dumb" }))()

export const drm_mode_destroy_dumb = /* @__PURE__ */ (() => Layout.struct({
  handle: Layout.u32
}, { name: "drm_mode_destroy_dumb" }))()

export const drm_mode_fb_cmd = /* @__PURE__ */ (() => Layout.struct({
  fb_id: Layout.u32,
  width: Layout.u32,
  height: Layout.u32,
  pitch: Layout.u32,
  bpp: Layout.u32,
  depth: Layout.u32,
  handle: Layout.u32
}, { name: "drm_mode_fb_cmd" }))()

export const drm_mode_fb_dirty_cmd = /* @__PURE__ */ (() => Layout.struct({
  fb_id: Layout.u32,
  flags: Layout.u32,
  color: Layout.u32,
  num_clips: Layout.u32,
  clips_ptr: Layout.u64
}, { name: "drm_mode_fb_dirty_cmd" }))()

export const drm_mode_crtc_page_flip = /* @__PURE__ */ (() => Layout.struct({
  crtc_id: Layout.u32,
  fb_id: Layout.u32,
  flags: Layout.u32,
  user_data: Layout.u64
}, { name: "drm_mode_crtc_page_flip" }))()

export const drm_event = /* @__PURE__ */ (() => Layout.struct({
  type: Layout.u32,
  length: Layout.u32
}, { name: "drm_event" }))()

export const drm_event_vblank = /* @__PURE__ */ (() => Layout.struct({
  base: drm_event,
  user_data: Layout.u64,
  tv_sec: Layout.u32,
  tv_usec: Layout.u32,
  sequence: Layout.u32,
  crtc_id: Layout.u32
}, { name: "drm_event_vblank" }))()
