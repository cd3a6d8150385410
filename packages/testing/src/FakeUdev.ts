/**
 * A `Udev` whose devices a test plugs, changes and unplugs. It starts with none, and acts as if udevd were running.
 */
import { Errno, type Kernel } from "@effect-linux/core"
import { amend, refused } from "@effect-linux/core/internal"
import { type Device, Udev } from "@effect-linux/udev"
import { serviceOf } from "@effect-linux/udev/internal"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { FakeNode } from "./internal/node.ts"
import type { Changes, Spec } from "./internal/spec.ts"
import { type Machine, makeMachine } from "./internal/machine.ts"

export type { Changes, Spec }

/** The control over fake devices. It is opaque: use it through the functions of this module. */
export interface FakeUdev {
  readonly "~effect-linux/FakeUdev": "~effect-linux/FakeUdev"
}

/** The key of the service. */
export const FakeUdev: Context.Service<FakeUdev, FakeUdev> = Context.Service("effect-linux/FakeUdev")

/** Takes the place of `Udev.layer`. Its sysfs is a temporary folder, with which every syspath starts. */
export const layer: Layer.Layer<Udev | FakeUdev, Errno, Kernel> = Layer.effectContext(
  Effect.map(makeMachine, (machine) =>
    Context.add(Context.make(Udev.Udev, serviceOf(machine.backend)), FakeUdev, machine as unknown as FakeUdev)
  )
)

const using = <A>(
  name: string,
  body: (machine: Machine) => Effect.Effect<A, Errno>
): Effect.Effect<A, Errno, FakeUdev> =>
  Effect.flatMap(FakeUdev, (service) => {
    const [machine, syscall] = [service as unknown as Machine, `FakeUdev.${name}`]
    const attempt = Effect.catchDefect(
      Effect.suspend(() => body(machine)),
      (thrown) => {
        const { errno, path } = thrown as NodeJS.ErrnoException
        if (Errno.isErrno(thrown)) return Effect.fail(amend(thrown, { syscall }))
        return Effect.fail(errno === undefined ? refused(thrown, { syscall }) : Errno.make(-errno, { syscall, path }))
      }
    )
    return machine.turn.withPermit(Effect.uninterruptible(attempt))
  })

/** Adds a device, and sends its `add` event. It fails with `EEXIST` if its name, number or node is taken. */
export const plug = (spec: Spec): Effect.Effect<Device, Errno, FakeUdev> => using("plug", (it) => it.plug(spec))

/** Changes a device, sends a `change` event, and gives the device as it is now. */
export const change = (device: Device, changes: Changes = {}): Effect.Effect<Device, Errno, FakeUdev> =>
  using("change", (it) => Effect.succeed(it.change(device, changes)))

/** Removes a device and those below it, children first, each with its node and a `remove` event. */
export const unplug = (device: Device): Effect.Effect<void, Errno, FakeUdev> =>
  using("unplug", (it) => it.unplug(device))

/** The node of a device, through which a test plays the hardware. It fails with `ENODEV` if there is none. */
export const node = (device: Device): Effect.Effect<FakeNode, Errno, FakeUdev> =>
  using("node", (it) => Effect.succeed(it.node(device)))
