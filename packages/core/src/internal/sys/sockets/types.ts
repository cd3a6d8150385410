import type * as Option from "effect/Option"
import type { Fd } from "../../../Fd.ts"
import type { Flag, Flags } from "../../../Flags.ts"
import type { Source } from "../../../Region.ts"
import type { SocketAddress } from "../../../SocketAddress.ts"

/** A process and its user and group, as Linux vouches for them. */
export interface Credentials {
  readonly pid: number
  readonly uid: number
  readonly gid: number
}

/** A control message other than descriptors and credentials. */
export interface ControlMessage {
  readonly level: number
  readonly type: number
  readonly data: Uint8Array
}

/** A message to send. */
export interface OutgoingMessage {
  /** The bytes, or up to 1,024 parts that are joined. */
  readonly data: Source | string | ReadonlyArray<Source | string>
  readonly address?: SocketAddress | undefined
  /** Descriptors of which the receiver gets duplicates (`SCM_RIGHTS`). They stay open here. */
  readonly fds?: ReadonlyArray<Fd> | undefined
  /** Who the message is from (`SCM_CREDENTIALS`). Only a privileged process may name another. */
  readonly credentials?: Credentials | undefined
  readonly control?: ReadonlyArray<ControlMessage> | undefined
}

/** What is known of a message that was received, apart from its bytes. */
export interface MessageInfo {
  /** The number of bytes. With `MSG_TRUNC` it is that of the whole datagram, even if less of it had room. */
  readonly count: number
  /** The sender, unless the socket is a stream or the sender has no address. */
  readonly address: Option.Option<SocketAddress>
  /** Has `MSG_TRUNC` if bytes were dropped, and `MSG_CTRUNC` if descriptors or control messages were. */
  readonly flags: Flag<"MSG">
  /** They belong to the scope. */
  readonly fds: ReadonlyArray<Fd>
  /** Present if the socket has `SO_PASSCRED`. */
  readonly credentials: Option.Option<Credentials>
  readonly control: ReadonlyArray<ControlMessage>
}

/** A message that was received. */
export interface IncomingMessage extends MessageInfo {
  readonly data: Uint8Array
}

/** How to receive a message. */
export interface ReceiveOptions {
  readonly flags?: Flags<"MSG"> | undefined
  /** The most descriptors to take from a message, up to 1,024; none by default. The call then needs a `Scope`. */
  readonly maxFds?: number | undefined
  /** The room for other control messages, up to 64 KiB; 256 bytes by default. */
  readonly controlSize?: number | undefined
}

/** Options that ask for no descriptors, and so need no `Scope`. */
export type ReceiveOptionsWithoutFds = ReceiveOptions & { readonly maxFds?: 0 | undefined }
