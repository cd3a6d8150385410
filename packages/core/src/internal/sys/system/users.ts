import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { Errno } from "../../../Errno.ts"
import * as C from "../../../generated/system/defs.ts"
import type { Kernel } from "../../../Kernel.ts"
import * as Layout from "../../../Layout.ts"
import * as Name from "../../../Name.ts"
import * as Arg from "../../Arg.ts"
import { call, callThen } from "../../call.ts"
import * as Check from "../../check.ts"
import { libc } from "../../declare.ts"
import { invoke, type KernelImpl } from "../../kernel.ts"
import { Refusal } from "../../refusal.ts"
import { signature } from "../../signature.ts"
import { converted, id } from "../process/params.ts"

/** An entry of the user database. */
export interface Passwd {
  readonly name: string
  readonly passwd: string
  readonly uid: number
  readonly gid: number
  readonly gecos: string
  readonly dir: string
  readonly shell: string
}

/** An entry of the group database. */
export interface Group {
  readonly name: string
  readonly passwd: string
  readonly gid: number
  /** The users who have it as a supplementary group. */
  readonly mem: ReadonlyArray<string>
}

// Some NSS modules copy a name to the stack.
const LONGEST_NAME = 4096

const account = (label: string): Arg.Param<Name.Name> =>
  converted(Arg.text(label), (name: Name.Name) => {
    if (Check.nameBytes(label, name).length <= LONGEST_NAME) return name
    throw new Refusal(`${label} may have at most ${LONGEST_NAME} bytes`)
  })

const Native = {
  strlen: signature("strlen", "libc", { s: "integer" }, { returns: "long", fails: "never" }),
  memcpy: signature(
    "memcpy",
    "libc",
    { dest: "pointer", src: "integer", n: "integer" },
    { returns: "void", fails: "never" }
  ),
  // Its -1 says only that the list was too short, and sets no errno.
  getgrouplist: libc(
    "getgrouplist",
    [account("user"), id("group"), Arg.target("groups"), Arg.inout("count", Layout.i32)],
    {
      way: "thread",
      returns: "uint",
      fails: "never",
      result: (_, count) => count
    }
  )
}

// An NSS module may point to constants of its own, so not everything is in the buffer that it was given.
const copy = (kernel: KernelImpl, address: bigint, length: number): Uint8Array => {
  const bytes = new Uint8Array(Math.max(length, 0))
  if (length > 0) invoke(kernel, Native.memcpy, [bytes, address, length])
  return bytes
}

const textAt = (kernel: KernelImpl, address: bigint): string =>
  address === 0n ? "" : Name.decode(copy(kernel, address, invoke(kernel, Native.strlen, [address])))

const textsAt = (kernel: KernelImpl, address: bigint): Array<string> => {
  const { size } = Layout.unsafePointer
  const texts: Array<string> = []
  for (let at = address; at !== 0n; at += BigInt(size)) {
    const pointer = Layout.unsafePointer.unsafeRead(new DataView(copy(kernel, at, size).buffer), 0)
    if (pointer === 0n) break
    texts.push(textAt(kernel, pointer))
  }
  return texts
}

const LARGEST_ENTRY = 64 * 1024 * 1024

const lookUp = <Key extends Name.Name | number, Entry extends object, A>(
  name: string,
  key: Arg.Param<Key>,
  layout: Layout.Layout<Entry, never>,
  decode: (entry: Entry, kernel: KernelImpl) => A
): ((key: Key) => Effect.Effect<Option.Option<A>, Errno, Kernel>) => {
  const native = libc(
    name,
    [
      key as Arg.Param<Name.Name | number>,
      Arg.out("entry", layout as Layout.Layout<object, never>),
      Arg.target("buf"),
      Arg.length(),
      Arg.out("result", Layout.u64)
    ],
    { as: `${name}_r`, way: "thread", fails: "code", result: (_, entry, found) => (found === 0n ? undefined : entry) }
  )
  const attempt = (value: Key, size: number): Effect.Effect<Option.Option<A>, Errno, Kernel> =>
    Effect.suspend(() => {
      const buffer = new Uint8Array(size)
      const found = callThen(native, [value, buffer], (entry, kernel) =>
        entry === undefined ? Option.none() : Option.some(decode(entry as Entry, kernel))
      )
      // The handler's use of the buffer also keeps it alive while the entry points into it.
      return Effect.catch(found, (error) => {
        if (error._tag === "ERANGE" && buffer.length < LARGEST_ENTRY) return attempt(value, buffer.length * 4)
        // A machine without the database has no such entry either.
        return error._tag === "ENOENT" ? Effect.succeedNone : Effect.fail(error)
      })
    })
  return (value) => attempt(value, 1024)
}

const toPasswd = (entry: Layout.Type<typeof C.passwd>, kernel: KernelImpl): Passwd => ({
  name: textAt(kernel, entry.pw_name),
  passwd: textAt(kernel, entry.pw_passwd),
  uid: entry.pw_uid,
  gid: entry.pw_gid,
  gecos: textAt(kernel, entry.pw_gecos),
  dir: textAt(kernel, entry.pw_dir),
  shell: textAt(kernel, entry.pw_shell)
})

const toGroup = (entry: Layout.Type<typeof C.group>, kernel: KernelImpl): Group => ({
  name: textAt(kernel, entry.gr_name),
  passwd: textAt(kernel, entry.gr_passwd),
  gid: entry.gr_gid,
  mem: textsAt(kernel, entry.gr_mem)
})

/**
 * Looks up a user by name. Like the other look-ups it runs on a thread, since the answer may come from a network.
 *
 * @see https://man7.org/linux/man-pages/man3/getpwnam.3.html
 */
export const getpwnam: (name: Name.Name) => Effect.Effect<Option.Option<Passwd>, Errno, Kernel> = lookUp(
  "getpwnam",
  account("name"),
  C.passwd,
  toPasswd
)

/** Looks up a user by id. */
export const getpwuid: (uid: number) => Effect.Effect<Option.Option<Passwd>, Errno, Kernel> = lookUp(
  "getpwuid",
  id("uid"),
  C.passwd,
  toPasswd
)

/**
 * Looks up a group by name.
 *
 * @see https://man7.org/linux/man-pages/man3/getgrnam.3.html
 */
export const getgrnam: (name: Name.Name) => Effect.Effect<Option.Option<Group>, Errno, Kernel> = lookUp(
  "getgrnam",
  account("name"),
  C.group,
  toGroup
)

/** Looks up a group by id. */
export const getgrgid: (gid: number) => Effect.Effect<Option.Option<Group>, Errno, Kernel> = lookUp(
  "getgrgid",
  id("gid"),
  C.group,
  toGroup
)

const groupsOf = (user: Name.Name, group: number, room: number): Effect.Effect<ReadonlyArray<number>, Errno, Kernel> =>
  Effect.suspend(() => {
    const list = new Uint32Array(room)
    return Effect.flatMap(call(Native.getgrouplist, user, group, new Uint8Array(list.buffer), room), (count) =>
      count > room ? groupsOf(user, group, count) : Effect.succeed([...list.subarray(0, count)])
    )
  })

/**
 * Gives `group` and the groups that list `user` as a member, as `setgroups` takes them.
 *
 * @see https://man7.org/linux/man-pages/man3/getgrouplist.3.html
 */
export const getgrouplist = (user: Name.Name, group: number): Effect.Effect<ReadonlyArray<number>, Errno, Kernel> =>
  groupsOf(user, group, 64)
