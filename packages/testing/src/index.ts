// A module and its main type share a name, so that both `Fault.inject(rule)` and `(fault: Fault)` work.
import * as FakeNode from "./FakeNode.ts"
import * as FakeUdev from "./FakeUdev.ts"
import * as Fault from "./Fault.ts"

/** A device node that exists only for the calls of this library. */
type FakeNode = FakeNode.FakeNode
/** The service that plugs and unplugs fake devices. */
type FakeUdev = FakeUdev.FakeUdev
/** A fault that has been injected. */
type Fault = Fault.Fault

export { FakeNode, FakeUdev, Fault }
export * as FakeIoctl from "./FakeIoctl.ts"
export * as Leaks from "./Leaks.ts"
