import { Check, quote } from "@effect-linux/core/internal"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as Inspectable from "effect/Inspectable"
import * as Option from "effect/Option"
import type { Action, Device, Fields } from "../Device.ts"

export const TypeId = "~effect-linux/Device"

class DeviceImpl {
  declare readonly syspath: string

  // Field by field, so that all devices have one shape and nothing else comes along.
  constructor(fields: Fields) {
    const self = this as unknown as { -readonly [K in keyof Fields]: Fields[K] }
    self.syspath = fields.syspath
    self.devpath = fields.devpath
    self.sysname = fields.sysname
    self.sysnum = fields.sysnum
    self.subsystem = fields.subsystem
    self.devtype = fields.devtype
    self.driver = fields.driver
    self.devnode = fields.devnode
    self.devnum = fields.devnum
    self.ifindex = fields.ifindex
    self.id = fields.id
    self.initialized = fields.initialized
    self.initializedNs = fields.initializedNs
    self.devlinks = Object.freeze(fields.devlinks)
    self.tags = Object.freeze(fields.tags)
    self.currentTags = Object.freeze(fields.currentTags)
    self.properties = Object.freeze(fields.properties)
    self.action = fields.action
    self.seqnum = fields.seqnum
    Object.freeze(this)
  }

  get [TypeId](): typeof TypeId {
    return TypeId
  }

  [Equal.symbol](that: unknown): boolean {
    return isDevice(that) && that.syspath === this.syspath
  }

  [Hash.symbol](): number {
    return Hash.string(this.syspath)
  }

  toJSON(): unknown {
    const fields = Object.entries(this).flatMap(([name, field]: [string, unknown]) => {
      const value = Option.isOption(field) ? Option.getOrUndefined(field) : field
      return value === undefined ? [] : [[name, typeof value === "bigint" ? String(value) : value]]
    })
    return { _id: "Device", ...Object.fromEntries(fields) }
  }

  toString(): string {
    return `Device(${quote(this.syspath)})`
  }

  [Inspectable.NodeInspectSymbol](): unknown {
    return this.toJSON()
  }
}

/** A record in which no name, not even `__proto__`, means anything but what was put there. */
export const emptyRecord = (): Record<string, string> => Object.create(null)

/** A device that takes over, and freezes, the arrays and the record of `fields`. */
export const adoptFields = (fields: Fields): Device => new DeviceImpl(fields) as unknown as Device

/** A device with exactly these fields. Nothing is checked: whatever uses its syspath checks it then. */
export const makeDevice = (fields: Fields): Device =>
  adoptFields({
    ...fields,
    devlinks: [...fields.devlinks],
    tags: [...fields.tags],
    currentTags: [...fields.currentTags],
    properties: Object.assign(emptyRecord(), fields.properties)
  })

export const isDevice = (value: unknown): value is Device =>
  (value as Partial<Device> | null | undefined)?.[TypeId] === TypeId

/** Checks that an argument is a device. */
export const deviceOf = (name: string, value: unknown): Device =>
  isDevice(value) && typeof value.syspath === "string" ? value : Check.refuse(name, "a Device", value)

const actions: ReadonlyArray<string> = ["add", "remove", "change", "move", "online", "offline", "bind", "unbind"]

export const actionOf = (name: string): Action => (actions.includes(name) ? (name as Action) : "other")

/** Whether udevd is done with a device. It keeps no record of most devices that are neither node nor interface. */
export const isReady = (device: Device): boolean =>
  device.initialized || (Option.isNone(device.devnum) && Option.isNone(device.ifindex))
