const TypeId = "~effect-linux/Refusal"

/**
 * Thrown by an argument check, and turned into an `Errno` by the call that ran the check. A plain class, because a
 * stack trace would cost more than the call.
 */
export class Refusal {
  readonly [TypeId] = TypeId
  readonly detail: string
  readonly code: "EINVAL" | "EBADF" | "EFAULT" | "ENOMEM" | "EBUSY" | "ENXIO"

  constructor(detail: string, code: Refusal["code"] = "EINVAL") {
    this.detail = detail
    this.code = code
  }

  // A layout from another copy of the library throws that copy's class.
  static [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === "object" && value !== null && TypeId in value
  }
}
