import { Layout } from "effect-linux/core"
import { Ioctl } from "effect-linux/ioctl"
import { FakeIoctl, FakeNode, Fault } from "effect-linux/testing"

const Point = Layout.struct({ x: Layout.i32, y: Layout.u64 })
const swap = Ioctl.writeRead("f", 1, Point)

export const accepted: ReadonlyArray<FakeIoctl.Handler> = [
  FakeIoctl.handler(swap, (point, call) => (point.x < 0 ? call.fail("EINVAL") : { ...point, y: point.y + 1n })),
  FakeIoctl.handler(Ioctl.write("f", 2, Point), ({ x }) => void x.toFixed()),
  FakeIoctl.handler(Ioctl.signal("f", 3), () => {}),
  FakeIoctl.handler(Ioctl.returnsFd(Ioctl.signalRet("f", 3)), (value, call) => call.returns(Number(value))),
  FakeIoctl.handler(Ioctl.readBuffer("f", 4), (size) => new Uint8Array(size))
]

export const refused: ReadonlyArray<unknown> = [
  // @ts-expect-error the answer has the layout's type
  FakeIoctl.handler(swap, () => ({ x: "1" })),
  // @ts-expect-error so has the request
  FakeIoctl.handler(swap, (point) => ({ x: point.z })),
  // @ts-expect-error a read needs an answer
  FakeIoctl.handler(Ioctl.read("f", 5, Layout.u32), () => {}),
  // @ts-expect-error no such errno
  Fault.inject({ errno: "ENOPE" }),
  // @ts-expect-error one or the other
  Fault.inject({ errno: "EIO", limit: 1 }),
  // @ts-expect-error only a block device has a size
  FakeNode.character("/dev/x", { size: 1 })
]
