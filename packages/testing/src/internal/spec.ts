/**
 * What a fake device is like, and the files that say so.
 */
import { Check, Refusal } from "@effect-linux/core/internal"
import type { Device } from "@effect-linux/udev"
import { optionsOf } from "./files.ts"
import { nodeKeys, type Options } from "./node.ts"

/** What can change while a device is plugged. Properties and attributes are merged, and `null` removes one. */
export interface Changes {
  readonly driver?: string | null | undefined
  readonly tags?: ReadonlyArray<string> | undefined
  readonly properties?: Readonly<Record<string, string | null>> | undefined
  /** By name, such as `"queue/rotational"`. Text gets a line break at its end, as in sysfs. */
  readonly attributes?: Readonly<Record<string, string | Uint8Array | null>> | undefined
}

/** A fake device. The options of `FakeNode` need a `devnode`; the node is a block device in the subsystem `block`. */
export interface Spec extends Changes, Options {
  readonly subsystem: string
  readonly sysname: string
  /** A fake device that it goes below. */
  readonly parent?: Device | undefined
  readonly devtype?: string | undefined
  /** The path of its node, under `/dev`. */
  readonly devnode?: string | undefined
  /** Leaves the real node at `devnode`, such as a pty of the test's, in place of a fake one. Unplugging keeps it. */
  readonly realNode?: boolean | undefined
  /** Other paths of its node, under `/dev`. */
  readonly devlinks?: ReadonlyArray<string> | undefined
  /** Its index as a network interface. In the subsystem `net` it gets one by default. */
  readonly ifindex?: number | undefined
}

const changeKeys = ["driver", "tags", "properties", "attributes"] as const
const ownKeys = ["subsystem", "sysname", "parent", "devtype", "devnode", "realNode", "devlinks", "ifindex"] as const

const shaped = (name: string, value: unknown, form: RegExp, wanted: string): string =>
  typeof value === "string" && form.test(value) && !/[\0\n\r]/.test(value) ? value : Check.refuse(name, wanted, value)

// These become paths, and must not lead out of the fake's folder.
const relative = (name: string, value: unknown): string =>
  shaped(name, value, /^(?!(.*\/)?\.{0,2}(\/|$))/s, "a relative path without . or ..")

const word = (name: string, value: unknown): string => shaped(name, relative(name, value), /^[^/]+$/, "a plain name")

const inDev = (name: string, value: unknown): void =>
  void relative(name, shaped(name, value, /^\/dev\/\S+$/, "a path under /dev without spaces").slice(1))

const entriesOf = (name: string, record: unknown = {}): Array<[string, unknown]> =>
  typeof record === "object" && record !== null ? Object.entries(record) : Check.refuse(name, "an object", record)

const DERIVED = /^(ACTION|SEQNUM|DEV(PATH|NAME|TYPE|LINKS)|SUBSYSTEM|DRIVER|MAJOR|MINOR|IFINDEX|(CURRENT_)?TAGS)$/

const checkState = ({ attributes, driver, properties, tags = [] }: Changes): void => {
  if (driver !== undefined && driver !== null) word("driver", driver)
  for (const tag of Check.list("tags", tags, 4096)) shaped("each tag", tag, /^[^: ]+$/, "a word without a colon")
  for (const [key, value] of entriesOf("properties", properties)) {
    shaped("a property's name", key, /^[^=]+$/, "a name without =")
    if (DERIVED.test(key)) throw new Refusal(`the property ${key} follows from the other fields, and cannot be set`)
    if (value !== null) shaped(`the property ${Check.show(key)}`, value, /^/, "one line of text")
  }
  for (const [key, value] of entriesOf("attributes", attributes)) {
    if (/^(subsystem|driver)(\/|$)|(^|\/)uevent(\/|$)/.test(relative("an attribute's name", key))) {
      throw new Refusal(`the attribute ${Check.show(key)} follows from the other fields, and cannot be set`)
    }
    if (value !== null) Check.data(`the attribute ${Check.show(key)}`, value)
  }
}

export const checkChanges = (changes: Changes): void => checkState(optionsOf("changes", changes, changeKeys))

export const checkSpec = (spec: Spec): void => {
  checkState(optionsOf("spec", spec, [...ownKeys, ...changeKeys, ...nodeKeys]))
  word("subsystem", spec.subsystem)
  relative("sysname", spec.sysname)
  if (spec.devtype !== undefined) word("devtype", spec.devtype)
  if (spec.ifindex !== undefined) Check.integer("ifindex", spec.ifindex, 1, 2 ** 31 - 1)
  for (const link of Check.list("devlinks", spec.devlinks ?? [], 4096)) inDev("each devlink", link)
  if (typeof (spec.realNode ?? false) !== "boolean") Check.refuse("realNode", "a boolean", spec.realNode)
  const fakeOnly = spec.realNode === true ? nodeKeys.find((key) => spec[key] !== undefined) : undefined
  if (fakeOnly !== undefined) throw new Refusal(`${fakeOnly} is for a fake node, and cannot go with realNode`)
  if (spec.devnode !== undefined) return inDev("devnode", spec.devnode)
  const needy = ([...nodeKeys, "devlinks", "realNode"] as const).find((key) => spec[key] !== undefined)
  if (needy !== undefined) throw new Refusal(`${needy} needs a devnode`)
}
