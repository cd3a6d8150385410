/**
 * Thrown by an argument check, and turned into an `Errno` by the call that ran the check. A plain class, because a
 * stack trace would cost more than the call.
 */
export class Refusal {
  readonly detail: string
  readonly code: "EINVAL" | "EBADF" | "EFAULT" | "ENOMEM" | "EBUSY" | "ENXIO"

  constructor(detail: string, code: Refusal["code"] = "EINVAL") {
    this.detail = detail
    this.code = code
  }
}
