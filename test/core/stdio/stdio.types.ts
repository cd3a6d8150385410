import { Effect } from "effect"
import { CStream, type Region, Sys } from "effect-linux/core"

declare const immutable: Region<false>
declare const fixed: CStream.Fixed

void Effect.map(Sys.fmemopen(8, "w+"), (stream) => stream.buffer satisfies Uint8Array)
void Effect.map(Sys.fmemopen(immutable, "r"), (stream) => stream.buffer satisfies Region<false>)
void Sys.fopen("file", "w+bxe")
// @ts-expect-error The buffer cannot be written.
void Sys.fmemopen(immutable, "w")
// @ts-expect-error C has no such mode.
void Sys.fopen("file", "rw")
// @ts-expect-error Only a growing stream has contents.
void CStream.contents(fixed)
