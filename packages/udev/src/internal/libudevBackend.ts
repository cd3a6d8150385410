/**
 * The backend that asks libudev for devices and events.
 */
import { Errno, Fd, Kernel } from "@effect-linux/core"
import {
  Arg,
  call,
  Check,
  descriptorOf,
  EAGAIN,
  failure,
  type KernelImpl,
  libc,
  pending,
  ready
} from "@effect-linux/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Device } from "../Device.ts"
import { POLLIN } from "../generated/udev/defs.ts"
import { attempt, type Backend, type Listener, type ListenOptions, type Narrowing, type Roots } from "./backend.ts"
import { actionOf, adoptFields } from "./device.ts"
import { addLists, idOf } from "./draft.ts"
import { exists, isAbsent } from "./files.ts"
import { context, declare, held, must, namesFrom, type Native, recordFrom, stringAt, withContext } from "./libudev.ts"
import { literals } from "./message.ts"
import { listener, setBufferSize } from "./netlink.ts"
import { openNode } from "./node.ts"

const getter = (name: string): Native => declare(`device_get_${name}`, "value", "integer")

const Get = {
  syspath: getter("syspath"),
  devpath: getter("devpath"),
  sysname: getter("sysname"),
  sysnum: getter("sysnum"),
  subsystem: getter("subsystem"),
  devtype: getter("devtype"),
  driver: getter("driver"),
  devnode: getter("devnode"),
  action: getter("action"),
  properties: getter("properties_list_entry"),
  devlinks: getter("devlinks_list_entry"),
  tags: getter("tags_list_entry"),
  currentTags: getter("current_tags_list_entry"),
  devnum: declare("device_get_devnum", "value", "integer"),
  seqnum: declare("device_get_seqnum", "value", "integer"),
  initialized: declare("device_get_is_initialized", "status", "integer")
}

const Lib = {
  device: declare("device_new_from_syspath", "pointer", "integer", "path"),
  unrefDevice: declare("device_unref", "unref", "integer"),
  enumerate: declare("enumerate_new", "pointer", "integer"),
  unrefEnumerate: declare("enumerate_unref", "unref", "integer"),
  matchSubsystem: declare("enumerate_add_match_subsystem", "status", "integer", "pointer"),
  matchParent: declare("enumerate_add_match_parent", "status", "integer", "integer"),
  found: declare("enumerate_get_list_entry", "value", "integer"),
  monitor: declare("monitor_new_from_netlink", "pointer", "integer", "pointer"),
  unrefMonitor: declare("monitor_unref", "unref", "integer"),
  filterSubsystem: declare("monitor_filter_add_match_subsystem_devtype", "status", "integer", "pointer", "pointer"),
  filterTag: declare("monitor_filter_add_match_tag", "status", "integer", "pointer"),
  enable: declare("monitor_enable_receiving", "status", "integer"),
  socket: declare("monitor_get_fd", "status", "integer"),
  receive: declare("monitor_receive_device", "pointer", "integer")
}

const scanDevices = libc("udev_enumerate_scan_devices", [Arg.ulong("udev_enumerate")], {
  library: "libudev.so.1",
  fails: "negative",
  way: "thread"
})

const positive = (value: number): bigint | undefined => (value > 0 ? BigInt(value) : undefined)

const copy = (kernel: KernelImpl, address: number): Device => {
  const text = (get: Native): string | undefined => stringAt(kernel, get(kernel, address))
  const names = (first: number): Array<string> => namesFrom(kernel, first).filter(Boolean).sort()
  const [devpath, subsystem, action] = [text(Get.devpath) ?? "", text(Get.subsystem), text(Get.action)]
  // libudev adds a property when its field is first asked for.
  const driver = text(Get.driver)
  const properties = recordFrom(kernel, Get.properties(kernel, address))
  const [devlinks, tags] = [names(Get.devlinks(kernel, address)), names(Get.tags(kernel, address))]
  const current = Get.currentTags(kernel, address)
  const currentTags = current === failure("ENOSYS") ? tags : names(current)
  addLists(properties, devlinks, tags, properties.CURRENT_TAGS === undefined ? [] : currentTags)
  const devnum = positive(Get.devnum(kernel, address))
  const ifindex = Number(properties.IFINDEX) || undefined
  const initialized = Get.initialized(kernel, address) > 0
  const micros = initialized ? /^[1-9]\d*$/.exec(properties.USEC_INITIALIZED ?? "")?.[0] : undefined
  return adoptFields({
    syspath: text(Get.syspath) ?? "",
    devpath,
    sysname: text(Get.sysname) ?? "",
    sysnum: Option.fromUndefinedOr(text(Get.sysnum)),
    subsystem: Option.fromUndefinedOr(subsystem),
    devtype: Option.fromUndefinedOr(text(Get.devtype)),
    driver: Option.fromUndefinedOr(driver),
    devnode: Option.fromUndefinedOr(text(Get.devnode)),
    devnum: Option.fromUndefinedOr(devnum),
    ifindex: Option.fromUndefinedOr(ifindex),
    id: Option.fromUndefinedOr(idOf(devpath, subsystem, devnum, ifindex)),
    initialized,
    initializedNs: Option.fromUndefinedOr(micros === undefined ? undefined : BigInt(micros) * 1000n),
    devlinks,
    tags,
    currentTags,
    properties,
    action: Option.map(Option.fromUndefinedOr(action), actionOf),
    seqnum: Option.fromUndefinedOr(positive(Get.seqnum(kernel, address)))
  })
}

/** Copies a device out of libudev, and frees it. */
const take = (kernel: KernelImpl, address: number): Device => {
  try {
    return copy(kernel, address)
  } finally {
    Lib.unrefDevice(kernel, address)
  }
}

const read = ({ kernel, sysfs }: Roots, syspath: string): Device | undefined =>
  withContext(kernel, (udev) => {
    const address = Lib.device(kernel, udev, Check.cString("syspath", syspath))
    if (address < 0) {
      const error = Errno.make(-address, { syscall: "udev_device_new_from_syspath", path: syspath })
      if (isAbsent(error)) return undefined
      throw error
    }
    const device = take(kernel, address)
    // libudev reads lazily, and leaves fields empty if the device goes meanwhile.
    return !syspath.startsWith(`${sysfs}/devices/`) || exists(kernel, `${syspath}/uevent`) ? device : undefined
  })

const list = ({ kernel }: Roots, { parent, subsystems = [] }: Narrowing): Effect.Effect<Array<string>, Errno> =>
  Effect.gen(function* () {
    const udev = yield* context(kernel)
    const scan = yield* held(kernel, "udev_enumerate_new", () => Lib.enumerate(kernel, udev), Lib.unrefEnumerate)
    // These only save work, as the filter is applied again to what is found.
    for (const pattern of subsystems) Lib.matchSubsystem(kernel, scan, Check.cString("subsystem", pattern))
    const top = parent === undefined ? 0 : Lib.device(kernel, udev, Check.cString("parent", parent))
    if (top > 0) {
      Lib.matchParent(kernel, scan, top)
      Lib.unrefDevice(kernel, top)
    }
    // It goes on past a device that went while it was looking, yet reports it.
    yield* Effect.catchIf(call(scanDevices, scan), isAbsent, () => Effect.void)
    return yield* attempt("Udev.enumerate", () => Effect.succeed(namesFrom(kernel, Lib.found(kernel, scan))))
  }).pipe(Effect.scoped, Effect.provideService(Kernel.Kernel, kernel))

const listen = ({ kernel }: Roots, options: ListenOptions): Effect.Effect<Listener, Errno, Scope.Scope> =>
  Effect.gen(function* () {
    const udev = yield* context(kernel)
    const create = (): number => Lib.monitor(kernel, udev, options.source)
    const monitor = yield* held(kernel, "udev_monitor_new_from_netlink", create, Lib.unrefMonitor)
    // The handle ends before the monitor is freed, so that while it is open the address is good.
    const socket = yield* Fd.borrow(Lib.socket(kernel, monitor))
    yield* setBufferSize(socket, options.bufferSize)
    const live = <A>(name: string, body: () => Effect.Effect<A, Errno>): Effect.Effect<A, Errno> =>
      attempt(name, () => (descriptorOf("the monitor", socket), body()))
    yield* live("udev_monitor_enable_receiving", () => {
      // libudev skips unwanted messages in a loop of its own, which a flood of the kernel's would keep going.
      const { subsystems, tags }: Narrowing = options.source === "udev" ? options : {}
      for (const name of literals(subsystems))
        Lib.filterSubsystem(kernel, monitor, Check.cString("subsystem", name), null)
      for (const name of literals(tags)) Lib.filterTag(kernel, monitor, Check.cString("tag", name))
      return Effect.succeed(must("udev_monitor_enable_receiving", Lib.enable(kernel, monitor)))
    })
    const syscall = "udev_monitor_receive_device"
    const receive = live(syscall, (): Effect.Effect<Device | undefined, Errno> => {
      const descriptor = descriptorOf("the monitor", socket)
      if (pending(descriptor, POLLIN) === 0) return Effect.as(ready(syscall, descriptor, POLLIN), undefined)
      const address = Lib.receive(kernel, monitor)
      const ignored = address === EAGAIN || address === failure("EINVAL") || address === failure("ERANGE")
      return Effect.succeed(ignored ? undefined : take(kernel, must(syscall, address)))
    })
    return listener(socket, receive)
  }).pipe(Effect.provideService(Kernel.Kernel, kernel))

export const libudevBackend = (roots: Roots): Backend => {
  const backend: Backend = {
    ...roots,
    list: (narrowing) => list(roots, narrowing),
    read: (syspath) => read(roots, syspath),
    listen: (options) => listen(roots, options),
    open: (device, flags) => openNode(backend, device, flags)
  }
  return backend
}
