import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import { landlock_path_beneath_attr, landlock_ruleset_attr } from "../../../generated/system/defs.ts"
import { LANDLOCK_CREATE_RULESET_VERSION, LANDLOCK_RULE_PATH_BENEATH } from "../../../generated/system/flags.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Arg from "../../Arg.ts"
import { acquire, call } from "../../call.ts"
import * as Check from "../../check.ts"
import { returned, syscall } from "../../declare.ts"
import { descriptorOf } from "../../descriptor.ts"
import { converted, record } from "../process/params.ts"

/** The kinds of access that a ruleset denies wherever no rule allows them. */
export interface LandlockRuleset {
  readonly handledAccessFs: Flags<"LANDLOCK_ACCESS_FS">
}

/** What is allowed for a file, or for everything beneath a directory. */
export interface LandlockPathBeneath {
  readonly allowedAccess: Flags<"LANDLOCK_ACCESS_FS">
  readonly parentFd: Fd
}

const ruleset = converted(Arg.ref("attr", landlock_ruleset_attr), (attr: LandlockRuleset) => ({
  handled_access_fs: Check.flags("attr.handledAccessFs", record("attr", attr).handledAccessFs)
}))

const rule = converted(Arg.ref("attr", landlock_path_beneath_attr), (attr: LandlockPathBeneath) => ({
  allowed_access: Check.flags("attr.allowedAccess", record("attr", attr).allowedAccess),
  parent_fd: descriptorOf("attr.parentFd", attr.parentFd).number
}))

const noFlags = Arg.fixed("flags", 0)

const Native = {
  create: syscall("landlock_create_ruleset", [ruleset, Arg.fixed("size", landlock_ruleset_attr.size), noFlags], {
    result: returned
  }),
  version: syscall(
    "landlock_create_ruleset",
    [Arg.fixed("attr", null), Arg.fixed("size", 0), Arg.fixed("flags", LANDLOCK_CREATE_RULESET_VERSION)],
    { result: returned }
  ),
  add: syscall("landlock_add_rule", [
    Arg.fd("ruleset"),
    Arg.integer("type", LANDLOCK_RULE_PATH_BENEATH, LANDLOCK_RULE_PATH_BENEATH),
    rule,
    noFlags
  ]),
  restrict: syscall("landlock_restrict_self", [Arg.fd("ruleset"), noFlags])
}

/**
 * Makes a ruleset. Given `LANDLOCK_CREATE_RULESET_VERSION` instead, it gives the version of the kernel's Landlock.
 *
 * @see https://man7.org/linux/man-pages/man2/landlock_create_ruleset.2.html
 */
export const landlock_create_ruleset: {
  (attr: LandlockRuleset): Effect.Effect<Fd, Errno, Kernel | Scope.Scope>
  (query: Flag<"LANDLOCK_CREATE_RULESET">): Effect.Effect<number, Errno, Kernel>
} = (attr: LandlockRuleset | number) =>
  (attr === LANDLOCK_CREATE_RULESET_VERSION
    ? call(Native.version)
    : acquire(Native.create, [attr as LandlockRuleset], () => ({ kind: "other", shared: true }))) as never

/**
 * Adds a rule to a ruleset.
 *
 * @see https://man7.org/linux/man-pages/man2/landlock_add_rule.2.html
 */
export const landlock_add_rule = (
  ruleset: Fd,
  type: Flag<"LANDLOCK_RULE", "LANDLOCK_RULE_PATH_BENEATH">,
  attr: LandlockPathBeneath
): Effect.Effect<void, Errno> => call(Native.add, ruleset, type, attr)

/**
 * Enforces a ruleset, for good, on the calling thread only and on the children that it starts later. If Node's pool has
 * already started, calls that run there, such as `fs.promises` and those in `Sys.threaded`, are not restricted. It needs
 * `PR_SET_NO_NEW_PRIVS` or `CAP_SYS_ADMIN`.
 *
 * @see https://man7.org/linux/man-pages/man2/landlock_restrict_self.2.html
 */
export const landlock_restrict_self = (ruleset: Fd): Effect.Effect<void, Errno> => call(Native.restrict, ruleset)
