import { spawn } from "node:child_process"
import { once } from "node:events"
import type { Socket } from "node:net"
import * as Path from "node:path"
import { createInterface } from "node:readline"
import { root } from "../../support/cache.ts"
import type { Image } from "./image.ts"

/** A running guest. */
export interface Guest {
  /** Writes the screen to a PPM file. */
  readonly screendump: (filename: string) => Promise<void>
  readonly stop: () => void
  readonly stopped: Promise<unknown>
}

// QEMU splits an option at commas, and reads two as one.
const quote = (path: string): string => path.replaceAll(",", ",,")

const share = (tag: string, path: string, readonly: "on" | "off"): Array<string> => [
  "-virtfs",
  `local,mount_tag=${tag},path=${quote(path)},security_model=none,multidevs=remap,readonly=${readonly}`
]

/** Boots an emulated machine with no network and no disk. Of the host's files, it can write only to `folder`. */
export const boot = (image: Image, folder: string): Guest => {
  const args = [
    ["-accel", "tcg", "-cpu", "Nehalem", "-smp", "2", "-m", "2048"],
    ["-nodefaults", "-no-reboot", "-nic", "none", "-display", "none", "-vga", "std"],
    ["-kernel", image.kernel, "-initrd", image.initramfs],
    ["-append", "console=ttyS0 loglevel=4 panic=-1 mitigations=off cryptomgr.notests no_timer_check"],
    ["-chardev", `file,id=console,path=${quote(Path.join(folder, "console.log"))}`, "-serial", "chardev:console"],
    ["-chardev", "socket,id=output,fd=3", "-serial", "chardev:output"],
    ["-chardev", "socket,id=control,fd=4", "-mon", "chardev=control,mode=control"],
    share("usr", "/usr", "on"),
    share("image", image.usr, "on"),
    share("project", root, "on"),
    share("run", folder, "off")
  ]
  const qemu = spawn("qemu-system-x86_64", args.flat(), { stdio: ["ignore", "inherit", "inherit", "pipe", "pipe"] })
  const [output, control] = qemu.stdio.slice(3) as [Socket, Socket]
  output.pipe(process.stdout)

  // QMP answers in order, with events in between.
  const waiting: Array<(error: { desc: string } | undefined) => void> = []
  createInterface(control)
    .on("line", (line) => {
      const message = JSON.parse(line)
      if ("return" in message || "error" in message) waiting.shift()?.(message.error)
    })
    .on("error", () => qemu.kill("SIGKILL"))
  const execute = (command: string, parameters: object): Promise<void> =>
    new Promise((resolve, reject) => {
      waiting.push((error) => (error === undefined ? resolve() : reject(new Error(error.desc))))
      control.write(`${JSON.stringify({ execute: command, arguments: parameters })}\n`)
    })
  const ready = execute("qmp_capabilities", {})

  return {
    screendump: (filename) => ready.then(() => execute("screendump", { filename })),
    stop: () => qemu.kill("SIGKILL"),
    stopped: once(qemu, "close")
  }
}
