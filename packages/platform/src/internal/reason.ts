import type { Errno } from "@effect-linux/core"
import type { SystemErrorTag } from "effect/PlatformError"

const reasons: Partial<Record<Errno.Code, SystemErrorTag>> = {
  EACCES: "PermissionDenied",
  EBUSY: "Busy",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ELOOP: "BadResource",
  ENOENT: "NotFound",
  ENOTDIR: "BadResource",
  ENOTEMPTY: "DirectoryNotEmpty",
  EPERM: "PermissionDenied"
}

export const reasonOf = (error: Errno): SystemErrorTag => reasons[error._tag] ?? "Unknown"
