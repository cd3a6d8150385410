/**
 * What calls accept as memory: a `Uint8Array`, or a region such as a buffer of `effect-linux/memory`.
 */

/** The key under which a region shows its memory to the calls of this library. */
export const RegionId = "~effect-linux/Region"

/** Memory that a call can use in place. Only a mutable region can be read into. */
export interface Region<Mutable extends boolean = boolean> {
  readonly [RegionId]: {
    readonly mutable: Mutable
    /** The bytes for the kernel to use, or the reason why there are none (the region was released, say). */
    readonly unsafeBytes: (write: boolean) => Uint8Array | string
  }
}

/** Memory that a call reads. */
export type Source = Uint8Array | Region

/** Memory that a call fills. */
export type Target = Uint8Array | Region<true>
