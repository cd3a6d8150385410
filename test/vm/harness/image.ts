import { execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { cached } from "../../support/cache.ts"

/** Unpacked for the guest and never installed: installing udev, which i2c-tools needs, would start it on the host. */
const debs = ["busybox-static", "udev", "libudev1", "libkmod2", "kmod", "i2c-tools", "libi2c0"]

/** What the guest needs before it can see the host's files. */
const bootModules = ["virtio_pci", "9pnet_virtio", "9p", "overlay"]

/** Debian's kernel, an initramfs, and the files that the guest lays over the host's /usr. */
export interface Image {
  readonly kernel: string
  readonly initramfs: string
  readonly usr: string
}

const run = (cwd: string, command: string, ...args: Array<string>): string =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] })

const unpack = (folder: string): void => {
  const kernel = /Depends: (linux-image-\S+)/.exec(run(folder, "apt-cache", "depends", "linux-image-amd64"))?.[1]
  if (kernel === undefined) throw new Error("apt knows no linux-image-amd64: run apt-get update")
  run(folder, "apt-get", "download", kernel, ...debs)
  for (const name of ["bin", "sbin", "lib"]) {
    Fs.mkdirSync(Path.join(folder, "tree/usr", name), { recursive: true })
    Fs.symlinkSync(`usr/${name}`, Path.join(folder, "tree", name))
  }
  for (const deb of Fs.readdirSync(folder).filter((name) => name.endsWith(".deb"))) {
    run(folder, "sh", "-c", 'dpkg-deb --fsys-tarfile "$0" | tar -x --keep-directory-symlink -C tree && rm "$0"', deb)
  }
}

const assemble = (folder: string): void => {
  const tree = Path.join(folder, "tree")
  const [version = ""] = Fs.readdirSync(Path.join(tree, "lib/modules"))
  Fs.renameSync(Path.join(tree, `boot/vmlinuz-${version}`), Path.join(folder, "vmlinuz"))
  run(folder, "/sbin/depmod", "-b", tree, version)
  run(folder, "tree/bin/systemd-hwdb", "update", "--usr", "--root", tree)

  const initramfs = Path.join(folder, "initramfs")
  Fs.mkdirSync(Path.join(initramfs, "boot"), { recursive: true })
  const plan = run(folder, "/sbin/modprobe", "--show-depends", "--all", "-d", tree, "-S", version, ...bootModules)
  const modules = new Set(Array.from(plan.matchAll(/^insmod (.*\.ko)/gm), (match) => match[1] ?? ""))
  for (const [index, module] of [...modules].entries()) {
    Fs.copyFileSync(module, Path.join(initramfs, `boot/${String(index).padStart(2, "0")}.ko`))
  }
  Fs.copyFileSync(Path.join(tree, "bin/busybox"), Path.join(initramfs, "boot/busybox"))
  Fs.writeFileSync(Path.join(initramfs, "init"), Fs.readFileSync(init), { mode: 0o755 })
  run(initramfs, "sh", "-c", "find . | boot/busybox cpio -o -H newc -R 0:0 > ../initramfs.cpio")
}

const init = Path.join(import.meta.dirname, "init.sh")

/** Downloads and builds the image, unless .cache has it. */
export const image = (): Image => {
  const recipe = [import.meta.filename, init].map((file) => Fs.readFileSync(file, "utf8")).join()
  const folder = cached("vm-image", recipe, (draft) => {
    console.log("Building the guest's image")
    unpack(draft)
    assemble(draft)
  })
  return {
    kernel: Path.join(folder, "vmlinuz"),
    initramfs: Path.join(folder, "initramfs.cpio"),
    usr: Path.join(folder, "tree/usr")
  }
}
