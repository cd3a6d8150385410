import type { Flag } from "../../../Flags.ts"
import * as C from "../../../generated/process/defs.ts"
import { WNOHANG } from "../../../generated/process/flags.ts"
import { EAGAIN } from "../../descriptor.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import { signature } from "../../signature.ts"

/** How a child ended. */
export type ChildExit =
  | { readonly _tag: "Exited"; readonly pid: number; readonly uid: number; readonly code: number }
  | {
      readonly _tag: "Killed"
      readonly pid: number
      readonly uid: number
      readonly signal: Flag<"SIG">
      readonly coreDumped: boolean
    }

/** What happened to a child. `Trapped` is a stop of one that is being traced. */
export type ChildStatus =
  | ChildExit
  | {
      readonly _tag: "Stopped" | "Trapped" | "Continued"
      readonly pid: number
      readonly uid: number
      readonly signal: Flag<"SIG">
    }

const waitid = signature("waitid", "syscall", {
  idtype: "integer",
  id: "integer",
  infop: "pointer",
  options: "integer",
  rusage: "pointer"
})

/** Asks once for a change in a child. A number is a negative errno, and is `EAGAIN` if there is no change yet. */
export const collect = (kernel: KernelImpl, idtype: number, id: number, options: number): ChildStatus | number => {
  const info = new Uint8Array(C.SIGINFO_SIZE)
  const result = invoke(kernel, waitid, [idtype, id, info, options | WNOHANG, null])
  if (result < 0) return result
  const view = new DataView(info.buffer)
  const pid = view.getInt32(C.SI_PID_OFFSET, true)
  if (pid === 0) return EAGAIN
  const uid = view.getUint32(C.SI_UID_OFFSET, true)
  const status = view.getInt32(C.SI_STATUS_OFFSET, true)
  const signal = status as Flag<"SIG">
  const code = view.getInt32(C.SI_CODE_OFFSET, true)
  switch (code) {
    case C.CLD_EXITED:
      return { _tag: "Exited", pid, uid, code: status }
    case C.CLD_STOPPED:
      return { _tag: "Stopped", pid, uid, signal }
    case C.CLD_TRAPPED:
      return { _tag: "Trapped", pid, uid, signal }
    case C.CLD_CONTINUED:
      return { _tag: "Continued", pid, uid, signal }
    default:
      return { _tag: "Killed", pid, uid, signal, coreDumped: code === C.CLD_DUMPED }
  }
}
