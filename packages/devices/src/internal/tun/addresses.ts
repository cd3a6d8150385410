/**
 * Adds and removes addresses through rtnetlink. The ioctl for IPv4 can only replace one, which takes its routes along.
 */
import {
  AF_INET,
  AF_INET6,
  AF_NETLINK,
  Errno,
  type Fd,
  type Kernel,
  Layout,
  NETLINK_ROUTE,
  SOCK_RAW,
  Sys
} from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as Result from "effect/Result"
import type * as Scope from "effect/Scope"
import * as C from "../../generated/tun/defs.ts"
import { allOrNothing, undoing } from "../handle.ts"

const Reply = Layout.struct({ header: C.nlmsghdr, body: C.nlmsgerr })

const ask = (socket: Fd, request: Uint8Array): Effect.Effect<void, Errno> =>
  Effect.gen(function* () {
    yield* Sys.write(socket, request)
    // What does not fit is the kernel's copy of the request.
    const { error } = Result.getOrThrow(Layout.decode(Reply, yield* Sys.read(socket, Reply.size))).body
    if (error !== 0) return yield* Errno.make(-error, { syscall: "Tun.setAddress" })
  })

/** Gives the interface `index` one more address, of 4 or 16 octets, until the scope closes. */
export const addAddress = (
  index: number,
  octets: ReadonlyArray<number>,
  prefixLength: number
): Effect.Effect<void, Errno, Kernel | Scope.Scope> =>
  Effect.gen(function* () {
    const Attribute = Layout.struct({ header: C.rtattr, data: Layout.bytes(octets.length) })
    const Request = Layout.struct({ header: C.nlmsghdr, body: C.ifaddrmsg, attributes: Layout.array(Attribute, 2) })
    const body = { ifa_family: octets.length === 4 ? AF_INET : AF_INET6, ifa_prefixlen: prefixLength, ifa_index: index }
    // Without IFA_ADDRESS, a removal would not look at the prefix length.
    const attributes = [C.IFA_LOCAL, C.IFA_ADDRESS].map((rta_type) => ({
      header: { rta_len: Attribute.size, rta_type },
      data: Uint8Array.from(octets)
    }))
    const socket = yield* Sys.socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE)
    const send = (nlmsg_type: number, flags: number) => {
      const header = { nlmsg_len: Request.size, nlmsg_type, nlmsg_flags: C.NLM_F_REQUEST | C.NLM_F_ACK | flags }
      return ask(socket, Result.getOrThrow(Layout.encode(Request, { header, body, attributes })))
    }
    // Linux drops some addresses by itself, such as those of IPv6 when the interface goes down.
    const remove = Effect.catchTag(send(C.RTM_DELADDR, 0), "EADDRNOTAVAIL", () => Effect.void)
    yield* undoing(send(C.RTM_NEWADDR, C.NLM_F_CREATE | C.NLM_F_EXCL), () => remove)
  }).pipe(allOrNothing)
