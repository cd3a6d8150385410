/**
 * Declares ioctls as typed functions of an `Fd`. The combinator says how the argument travels, as the number often does
 * not. A declaration that cannot be right throws an `EINVAL`; the functions that it gives never throw.
 *
 * @see https://man7.org/linux/man-pages/man2/ioctl.2.html
 */
export * from "./internal/buffers.ts"
export * from "./internal/byPointer.ts"
export * from "./internal/byValue.ts"
export * from "./internal/descriptors.ts"
export * from "./internal/indirect.ts"
export type { Info, Ioctl, Kind, Options, Returned, ValueOptions } from "./internal/model.ts"
