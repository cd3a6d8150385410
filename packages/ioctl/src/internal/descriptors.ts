/**
 * Ioctls that take or return a descriptor.
 */
import { type Fd, Layout } from "@effect-linux/core"
import {
  type Descriptor,
  descriptorOf,
  failure,
  fcntl,
  type KernelImpl,
  own,
  owned,
  type Owner,
  owning,
  Refusal
} from "@effect-linux/core/internal"
import type * as Scope from "effect/Scope"
import { F_SETFD, FD_CLOEXEC, STDERR_FILENO } from "../generated/ioctl/defs.ts"
import type { Loan } from "./loan.ts"
import { described, type Ioctl, type Kind, planOf } from "./model.ts"
import { send } from "./send.ts"

/**
 * An `int` that holds a descriptor, for a struct or for `writeValue`. It is checked, and stays open for the call. `null`
 * is -1. It decodes to the bare number.
 */
export const fd: Layout<number, Fd | null> & { readonly signed: true } = {
  size: Layout.i32.size,
  alignment: Layout.i32.alignment,
  signed: true,
  unsafeRead: (view, offset) => Layout.i32.unsafeRead(view, offset),
  unsafeWrite(view, offset, value, pins, label = "value") {
    if (value === null) return Layout.i32.unsafeWrite(view, offset, -1)
    const descriptor = descriptorOf(label, value)
    if (pins === undefined || !("use" in pins))
      throw new Refusal(`${label} is an Fd, which has a number only in a call`)
    Layout.i32.unsafeWrite(view, offset, (pins as Loan).use(descriptor))
  }
}

const adopt = (owner: Owner, kernel: KernelImpl, found: unknown): Fd => {
  const number = typeof found === "bigint" ? Number(found) : (found as number)
  // Node keeps the standard streams open, so the 0 of a command that merely succeeded is never a new descriptor.
  if (!Number.isInteger(number) || number <= STDERR_FILENO || number >= 2 ** 31 || owned[number] === true) {
    throw new Refusal("its answer is not a new descriptor", "EBADF")
  }
  const marked = fcntl({ kernel, number } as Descriptor, F_SETFD, FD_CLOEXEC)
  if (marked === failure("EBADF")) throw new Refusal("its answer is not an open descriptor", "EBADF")
  const made = own(owner, kernel, number, { shared: true })
  if (marked < 0) throw new Refusal("its answer cannot be made close-on-exec", "EBADF")
  return made
}

type Planned = Exclude<Kind, "buffer">

/**
 * For an ioctl that makes a descriptor: its result, or the named field of its result, becomes an `Fd` that belongs to
 * the scope and is close-on-exec.
 */
export const returnsFd: {
  <Args extends ReadonlyArray<unknown>, K extends Planned, L extends Layout.Any | undefined>(
    ioctl: Ioctl<Args, number, K, L>
  ): Ioctl<Args, Fd, K, L, Scope.Scope>
  <
    Args extends ReadonlyArray<unknown>,
    Field extends string,
    A extends Record<Field, number | bigint>,
    K extends Planned,
    L extends Layout.Any
  >(
    ioctl: Ioctl<Args, A, K, L>,
    field: Field
  ): Ioctl<Args, { [F in keyof A]: F extends Field ? Fd : A[F] }, K, L, Scope.Scope>
} = (ioctl: Ioctl<never, unknown>, field?: PropertyKey) => {
  const plan = planOf(ioctl)
  const call = (target: Fd, input: unknown) =>
    owning((owner) => {
      const lift = (returned: number, loan: Loan) => {
        const result = plan.lift(returned, loan) as Record<PropertyKey, unknown> | undefined
        if (field === undefined) return adopt(owner, loan.kernel, result)
        return { ...result, [field]: adopt(owner, loan.kernel, result?.[field]) }
      }
      return send({ ...plan, lift }, target, input)
    })
  return described(call, ioctl) as never
}
