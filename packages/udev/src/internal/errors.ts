import * as Data from "effect/Data"

/** No device has that name, path or number, or not any more. */
export class DeviceNotFound extends Data.TaggedError("DeviceNotFound")<{ readonly message: string }> {}

/** The text has none of the forms of a device id. */
export class InvalidDeviceId extends Data.TaggedError("InvalidDeviceId")<{
  readonly id: string
  readonly message: string
}> {}

/** An attribute does not hold the kind of value that was asked for. */
export class InvalidAttribute extends Data.TaggedError("InvalidAttribute")<{
  readonly attribute: string
  readonly value: string
  readonly message: string
}> {}

/** The system lacks a part of udev that was asked for. */
export class UdevUnavailable extends Data.TaggedError("UdevUnavailable")<{
  readonly reason: "NoLibudev" | "NoUdevd" | "NoHwdb"
  readonly message: string
}> {}
