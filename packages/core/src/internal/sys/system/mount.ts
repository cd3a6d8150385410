import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { mount_attr } from "../../../generated/system/defs.ts"
import { OPEN_TREE_CLOEXEC } from "../../../generated/system/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import type { Name } from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call, nameOf } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { descriptorOf } from "../../descriptor.ts"
import { Refusal } from "../../refusal.ts"
import { converted, record } from "../process/params.ts"
import type { Dir } from "../types.ts"

/** The changes that `mount_setattr` makes. */
export interface MountAttr {
  readonly set?: Flags<"MOUNT_ATTR"> | undefined
  readonly clr?: Flags<"MOUNT_ATTR"> | undefined
  readonly propagation?: Flag<"MOUNT", "MS_PRIVATE" | "MS_SHARED" | "MS_SLAVE" | "MS_UNBINDABLE"> | undefined
  /** The user namespace for `MOUNT_ATTR_IDMAP`. */
  readonly usernsFd?: Fd | undefined
}

const nullable = (param: Arg.Param<Name>): Arg.Param<Name | null | undefined> =>
  converted(Arg.optional(param), (value) => value ?? undefined)

// Linux copies one page of options, and silently drops the rest. This is the smallest page.
const MAX_DATA = 4095

const data = converted(Arg.text("data"), (value: Name) => {
  if (Check.nameBytes("data", value).length > MAX_DATA) throw new Refusal(`data may have at most ${MAX_DATA} bytes`)
  return value
})

const attrCell = Arg.ref("attr", mount_attr)

const attr = Arg.input<MountAttr>("attr", "pointer", (value, frame) => {
  const { clr, propagation, set, usernsFd } = Check.options("attr", record("attr", value), [
    "set",
    "clr",
    "propagation",
    "usernsFd"
  ])
  return attrCell.lower(
    {
      attr_set: Check.flags("attr.set", set),
      attr_clr: Check.flags("attr.clr", clr),
      propagation: Check.flags("attr.propagation", propagation),
      userns_fd: usernsFd === undefined ? 0 : frame.use(descriptorOf("attr.usernsFd", usernsFd))
    },
    frame
  )
})

const file = { way: "file" } as const

const Native = {
  mount: syscall(
    "mount",
    [
      nullable(Arg.path("source")),
      Arg.path("target"),
      nullable(Arg.text("type")),
      Arg.flags<"MOUNT">(),
      nullable(data)
    ],
    file
  ),
  umount2: syscall("umount2", [Arg.path("target"), Arg.flags<"UMOUNT">()], file),
  open_tree: syscall("open_tree", [Arg.dir(), Arg.path(), Arg.flags("flags", OPEN_TREE_CLOEXEC)], {
    ...file,
    result: returned
  }),
  move_mount: syscall(
    "move_mount",
    [Arg.dir("fromDir"), Arg.path("from"), Arg.dir("toDir"), Arg.path("to"), Arg.flags<"MOVE_MOUNT">()],
    file
  ),
  mount_setattr: syscall(
    "mount_setattr",
    [Arg.dir(), Arg.path(), Arg.flags<"AT">(), attr, Arg.fixed("size", mount_attr.size)],
    file
  )
}

/**
 * Mounts a file system, or with flags binds, moves or changes a mount. Pass `null` for what is not needed. It acts in the
 * mount namespace of the calling thread, or inside `Sys.threaded` in that of the pool.
 *
 * @see https://man7.org/linux/man-pages/man2/mount.2.html
 */
export const mount = (
  source: Name | null,
  target: Name,
  type: Name | null,
  flags?: Flags<"MOUNT">,
  data?: Name | null
): Effect.Effect<void, Errno, Kernel> => call(Native.mount, source, target, type, flags, data)

/**
 * Removes the topmost mount at `target`. It writes out what is unwritten first, which `syncfs` can do on a thread.
 *
 * @see https://man7.org/linux/man-pages/man2/umount2.2.html
 */
export const umount2 = (target: Name, flags?: Flags<"UMOUNT">): Effect.Effect<void, Errno, Kernel> =>
  call(Native.umount2, target, flags)

/**
 * Opens a mount. With `OPEN_TREE_CLONE` it gives a detached copy, which goes with the scope unless it is attached.
 *
 * @see https://man7.org/linux/man-pages/man2/open_tree.2.html
 */
export const open_tree = (
  dir: Dir,
  path: Name,
  flags?: Flags<"OPEN_TREE" | "AT">
): Effect.Effect<Fd, Errno, Kernel | Scope.Scope> =>
  acquire(Native.open_tree, [dir, path, flags], () => ({ shared: true, path: nameOf(path) }))

/**
 * Attaches a detached mount, or moves one. Name a descriptor's own mount by `""` and `MOVE_MOUNT_F_EMPTY_PATH`.
 *
 * @see https://man7.org/linux/man-pages/man2/move_mount.2.html
 */
export const move_mount = (
  fromDir: Dir,
  from: Name,
  toDir: Dir,
  to: Name,
  flags?: Flags<"MOVE_MOUNT">
): Effect.Effect<void, Errno, Kernel> => call(Native.move_mount, fromDir, from, toDir, to, flags)

/**
 * Changes the attributes of a mount, or with `AT_RECURSIVE` of a tree of them. Pass `[]` for no flags.
 *
 * @see https://man7.org/linux/man-pages/man2/mount_setattr.2.html
 */
export const mount_setattr = (
  dir: Dir,
  path: Name,
  flags: Flags<"AT">,
  attr: MountAttr
): Effect.Effect<void, Errno, Kernel> => call(Native.mount_setattr, dir, path, flags, attr)
