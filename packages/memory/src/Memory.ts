/**
 * Buffers, mappings, embedded data and symbols. Nothing here without `unsafe` in its name can crash the process; the
 * manual lists what lies beyond a library's reach.
 */
export * from "./internal/access.ts"
export * from "./internal/allocate.ts"
export { compare, copy, fill } from "./internal/bulk.ts"
export { isMemory, type Mapping, type Memory, type Owner } from "./internal/handle.ts"
export * from "./internal/lifetime.ts"
export { type AnonymousOptions, type MapOptions, mmap, mmapAnonymous, pageSize } from "./internal/mmap.ts"
export * from "./internal/reshape.ts"
export * from "./internal/residence.ts"
export { makeEmbeddingFile } from "./internal/assembly.ts"
export * from "./internal/embed.ts"
export { type Embedded, type EmbeddedData, EmbedError, loadEmbedded, maxEmbedSize } from "./internal/embedded.ts"
export * from "./internal/symbol.ts"
