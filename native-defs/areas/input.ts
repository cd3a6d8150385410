import type { Area } from "../area.ts"

// Bounds are left out: they are no codes, and some share a number with one.
const bounds = "MAX|CNT|MIN_INTERESTING"
// Debian's headers for arm64 are older, and lack these.
const recent = "LINK_PHONE|REFRESH_RATE_TOGGLE"
const codes = (prefix: string) => new RegExp(`^${prefix}_(?!(${bounds}|${recent})$)`)

export default {
  package: "devices",
  headers: ["sys/ioctl.h", "linux/major.h", "linux/input.h", "linux/uinput.h"],
  flags: {
    EV: [/^EV_(?!(MAX|CNT|VERSION|UINPUT)$)/],
    KEY: [codes("KEY"), /^BTN_(?!(MISC|MOUSE|JOYSTICK|GAMEPAD|DIGI|WHEEL|TRIGGER_HAPPY)$)/],
    ...Object.fromEntries(
      ["SYN", "REL", "ABS", "MSC", "SW", "LED", "SND", "REP", "INPUT_PROP", "BUS"].map((name) => [name, [codes(name)]])
    )
  },
  constants: ["INPUT_MAJOR", "UINPUT_MAX_NAME_SIZE", /^(KEY|REL|ABS|MSC|SW|LED|SND|INPUT_PROP)_MAX$/],
  ioctls:
    /^(EVIOCG(VERSION|ID|RAB)|UI_DEV_(SETUP|CREATE|DESTROY)|UI_ABS_SETUP|UI_SET_(EV|KEY|REL|MSC|LED|SND|SW|PROP)BIT)$/,
  expressions: {
    ...Object.fromEntries(
      ["NAME", "PHYS", "UNIQ", "PROP", "KEY", "LED", "SW", "MTSLOTS", "ABS"].map((name) => [
        `EVIOCG${name}_0`,
        `EVIOCG${name}(0)`
      ])
    ),
    EVIOCGBIT_0: "EVIOCGBIT(0, 0)",
    UI_GET_SYSNAME_0: "UI_GET_SYSNAME(0)"
  },
  structs: ["input_event", "input_id", "input_absinfo", "uinput_setup", "uinput_abs_setup"],
  fields: { "input_id.bustype": { flags: "BUS" } }
} satisfies Area
