/**
 * Device nodes that exist only for the calls of this library. They need no root, and hide a real file of their path.
 */
import type { Errno, Kernel, Name } from "@effect-linux/core"
import { checked } from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { optionsOf, pathOf } from "./internal/files.ts"
import { currentStation } from "./internal/hooks.ts"
import { type FakeNode, makeNode, nodeKeys, type Options } from "./internal/node.ts"

export type { FakeNode, Options }

const make = (
  type: "character" | "block",
  path: Name,
  options: Options
): Effect.Effect<FakeNode, Errno, Kernel | Scope.Scope> =>
  Effect.flatMap(currentStation, (station) =>
    checked({ syscall: `FakeNode.${type}` }, () =>
      makeNode(station, type, [pathOf("path", path)], optionsOf("options", options, nodeKeys))
    )
  )

/** Makes a character device until the scope closes. What one side writes to it, the other reads. */
export const character = (
  path: Name,
  options: Omit<Options, "size"> = {}
): Effect.Effect<FakeNode, Errno, Kernel | Scope.Scope> => make("character", path, options)

/** Makes a block device until the scope closes. Its contents are a file in memory. */
export const block = (
  path: Name,
  options: Omit<Options, "packets"> = {}
): Effect.Effect<FakeNode, Errno, Kernel | Scope.Scope> => make("block", path, options)
