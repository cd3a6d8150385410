import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Errno } from "../../../Errno.ts"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import * as C from "../../../generated/events/defs.ts"
import * as FAN from "../../../generated/events/flags.ts"
import { file_handle } from "../../../generated/files/defs.ts"
import { PATH_MAX } from "../../../generated/io/defs.ts"
import { decode } from "../../../Name.ts"
import * as Check from "../../check.ts"
import { Description, Descriptor, descriptorOf, own } from "../../descriptor.ts"
import { about, checked } from "../../fail.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import type { Owner } from "../../owner.ts"
import { Refusal } from "../../refusal.ts"
import { signature } from "../../signature.ts"
import { plainly, write } from "../../transfer/operations.ts"
import { type FileHandle, handleAt } from "../files/handle.ts"
import { nameAt, viewOf } from "../files/records.ts"

/** A file or a directory entry, as a group with `FAN_REPORT_FID` or one of its relatives names it. */
export interface FanotifyInfo {
  readonly type: Flag<"FAN_EVENT_INFO_TYPE">
  /** The file system, as `statfs` gives it. */
  readonly fsid: readonly [number, number]
  readonly handle: FileHandle
  /** The entry, if `handle` is its directory's. */
  readonly name: Option.Option<string>
}

interface Access {
  readonly mask: Flag<"FAN">
  /** The process that caused it; 0 if this one may not know. */
  readonly pid: number
  /** The same as a descriptor, with `FAN_REPORT_PIDFD`, if the process was still there. */
  readonly pidfd: Option.Option<Fd>
  /** Where `fd` led when the event was read. */
  readonly path: Option.Option<string>
}

/** What a process did to a file or asks to do, or an `Overflow`: the queue was full, and events were lost. */
export type FanotifyEvent =
  | (Access & {
      readonly _tag: "Event"
      /** The file, unless the group reports handles in `info` instead. */
      readonly fd: Option.Option<Fd>
      readonly info: ReadonlyArray<FanotifyInfo>
    })
  | (Access & {
      readonly _tag: "Permission"
      readonly fd: Fd
      /** Gives the answer that the process waits for. If `fd` closes first, the answer is `FAN_ALLOW`. */
      readonly respond: (response: Flags<"FAN_RESPONSE">) => Effect.Effect<void, Errno>
    })
  | { readonly _tag: "Overflow" }

const PERMISSIONS = FAN.FAN_OPEN_PERM | FAN.FAN_ACCESS_PERM | FAN.FAN_OPEN_EXEC_PERM
const WITH_NAME: ReadonlyArray<number> = [
  FAN.FAN_EVENT_INFO_TYPE_DFID_NAME,
  FAN.FAN_EVENT_INFO_TYPE_OLD_DFID_NAME,
  FAN.FAN_EVENT_INFO_TYPE_NEW_DFID_NAME
]
const WITH_HANDLE: ReadonlyArray<number> = [FAN.FAN_EVENT_INFO_TYPE_FID, FAN.FAN_EVENT_INFO_TYPE_DFID, ...WITH_NAME]

const readlink = signature("readlink", "libc", { path: "path", buf: "pointer", size: "integer" }, { returns: "long" })
let target: Uint8Array | undefined

/** What /proc says that a descriptor leads to. */
export const targetOf = (kernel: KernelImpl, number: number): string | undefined => {
  target ??= new Uint8Array(PATH_MAX)
  const size = invoke(kernel, readlink, [`/proc/self/fd/${number}`, target, PATH_MAX])
  return size < 0 ? undefined : decode(target.subarray(0, size))
}

/** The file of a permission event. The kernel knows the question by this number, so it is answered before it closes. */
export class Question extends Descriptor {
  answered = false
  private readonly group: Descriptor

  constructor(group: Descriptor, number: number, description: Description, owner: Owner) {
    super(group.kernel, number, description, owner)
    this.group = group
  }

  respond(response: Flags<"FAN_RESPONSE">): Effect.Effect<void, Errno> {
    return checked(about("write", this.group), () => {
      descriptorOf("the group", this.group)
      if (this.closed) throw new Refusal("the event is over", "EBADF")
      const result = this.answer(Check.flags("response", response))
      return result < 0 ? Effect.fail(this.group.error("write", result)) : Effect.void
    })
  }

  override retire<A, E>(last: () => Effect.Effect<A, E>): Effect.Effect<A, E> {
    // The kernel allows too, when a group closes with questions open.
    if (!this.answered && !this.group.closed) this.answer(FAN.FAN_ALLOW)
    return super.retire(last)
  }

  private answer(response: number): number {
    const bytes = new Uint8Array(C.fanotify_response.size)
    C.fanotify_response.unsafeWrite(viewOf(bytes), 0, { fd: this.number, response })
    const result = plainly(write, this.group, bytes, undefined)
    if (result >= 0) this.answered = true
    return result
  }
}

const infoOf = (type: number, record: Uint8Array): FanotifyInfo => {
  const { fsid } = C.fanotify_event_info_fid.unsafeRead(viewOf(record), 0)
  const handle = handleAt(record, C.fanotify_event_info_fid.size)
  const start = C.fanotify_event_info_fid.size + file_handle.size + handle.bytes.length
  return {
    type: type as Flag<"FAN_EVENT_INFO_TYPE">,
    fsid: fsid.val as [number, number],
    handle,
    name: WITH_NAME.includes(type) ? Option.some(nameAt(record, start, record.length)) : Option.none()
  }
}

const eventOf = (group: Descriptor, owner: Owner, bytes: Uint8Array): FanotifyEvent => {
  const view = viewOf(bytes)
  const raw = C.fanotify_event_metadata.unsafeRead(view, 0)
  const mask = Number(raw.mask) as Flag<"FAN">
  if ((mask & C.FAN_Q_OVERFLOW) !== 0) return { _tag: "Overflow" }
  const info: Array<FanotifyInfo> = []
  let pidfd = Option.none<Fd>()
  for (let at = raw.metadata_len; at < bytes.length;) {
    const { info_type: type, len } = C.fanotify_event_info_header.unsafeRead(view, at)
    if (WITH_HANDLE.includes(type)) info.push(infoOf(type, bytes.subarray(at, at + len)))
    const number = type === C.FAN_EVENT_INFO_TYPE_PIDFD ? C.fanotify_event_info_pidfd.unsafeRead(view, at).pidfd : -1
    if (number >= 0) pidfd = Option.some(own(owner, group.kernel, number, { kind: "other", shared: true }))
    at += len
  }
  const path = raw.fd < 0 ? undefined : targetOf(group.kernel, raw.fd)
  const access = { mask, pid: raw.pid, pidfd, path: Option.fromUndefinedOr(path) }
  if (raw.fd < 0) return { _tag: "Event", ...access, fd: Option.none(), info }
  // Whoever made the group chose the flags that its files are opened with.
  const traits = { shared: true, path }
  if ((mask & PERMISSIONS) === 0) {
    return { _tag: "Event", ...access, fd: Option.some(own(owner, group.kernel, raw.fd, traits)), info }
  }
  const question = new Question(group, raw.fd, new Description(traits), owner)
  return { _tag: "Permission", ...access, fd: question, respond: (response) => question.respond(response) }
}

/** Decodes what a read of `group` gave, and hands every descriptor in it to `owner`. */
export const eventsOf = (group: Descriptor, owner: Owner, bytes: Uint8Array): Array<FanotifyEvent> => {
  const events: Array<FanotifyEvent> = []
  for (let at = 0; at < bytes.length;) {
    const end = at + C.fanotify_event_metadata.unsafeRead(viewOf(bytes), at).event_len
    events.push(eventOf(group, owner, bytes.subarray(at, end)))
    at = end
  }
  return events
}
