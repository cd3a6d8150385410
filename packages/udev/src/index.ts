import * as Device from "./Device.ts"
import * as Udev from "./Udev.ts"

/** A device, as an immutable value. */
type Device = Device.Device
/** The service that finds devices. */
type Udev = Udev.Udev

export { Device, Udev }
