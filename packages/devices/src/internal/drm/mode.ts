import type { Flag, Layout } from "@effect-linux/core"
import type * as C from "../../generated/drm/defs.ts"

/** A resolution with its timings. */
export interface Mode {
  /** Such as `1920x1080`. */
  readonly name: string
  /** The width in pixels. */
  readonly hdisplay: number
  /** The height in pixels. */
  readonly vdisplay: number
  /** In Hz, rounded. */
  readonly vrefresh: number
  /** The pixel clock in kHz. */
  readonly clock: number
  readonly hsyncStart: number
  readonly hsyncEnd: number
  readonly htotal: number
  readonly hskew: number
  readonly vsyncStart: number
  readonly vsyncEnd: number
  readonly vtotal: number
  readonly vscan: number
  readonly flags: Flag<"DRM_MODE_FLAG">
  /** It has `DRM_MODE_TYPE_PREFERRED` if this is the display's own resolution. */
  readonly type: Flag<"DRM_MODE_TYPE">
}

type ModeInfo = Layout.Type<typeof C.drm_mode_modeinfo>

export const decodeMode = ({ hsync_end, hsync_start, vsync_end, vsync_start, ...same }: ModeInfo): Mode => ({
  ...same,
  hsyncStart: hsync_start,
  hsyncEnd: hsync_end,
  vsyncStart: vsync_start,
  vsyncEnd: vsync_end
})

export const encodeMode = ({ hsyncEnd, hsyncStart, vsyncEnd, vsyncStart, ...same }: Mode): ModeInfo => ({
  ...same,
  hsync_start: hsyncStart,
  hsync_end: hsyncEnd,
  vsync_start: vsyncStart,
  vsync_end: vsyncEnd
})
