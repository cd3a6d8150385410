import assert from "node:assert/strict"
import * as Fs from "node:fs"
import * as Path from "node:path"
import { root } from "../../support/cache.ts"

const KINDS = ["user", "pid", "mnt", "net", "uts", "ipc", "cgroup"]
const namespaces = () => KINDS.map((kind) => Fs.readlinkSync(`/proc/self/ns/${kind}`))

/** The command that runs Node in the sandbox, where the checkout is /checkout. Its arguments follow. */
export const sandboxed = () => {
  const isRoot = process.getuid() === 0
  // Root's files and settings would be open to a namespace that root made, even with no capability outside it.
  const unprivilege = isRoot ? "setpriv --reuid=65534 --regid=65534 --clear-groups --no-new-privs --pdeathsig=keep" : ""
  return [
    ["env", "-i", "PATH=/usr/bin:/bin", `OUTSIDE=${namespaces().join(" ")}`],
    ["unshare", ...(isRoot ? [] : ["--user", "--map-root-user"]), "--mount", "--pid", "--kill-child"],
    ["sh", Path.join(import.meta.dirname, "sandbox.sh"), root, process.execPath, unprivilege]
  ].flat()
}

/** Ends the program unless nothing that it does can reach the machine. */
export const assertSandboxed = () => {
  const check = (met, what) => assert(met, `refusing to run outside the sandbox: ${what}`)
  const outside = process.env.OUTSIDE?.split(" ") ?? []
  check(outside.length === KINDS.length, "the namespaces outside are not known")
  for (const namespace of namespaces()) check(!outside.includes(namespace), `${namespace} is shared`)
  check(/^\s*0\s+\d+\s+1\s*$/.test(Fs.readFileSync("/proc/self/uid_map", "utf8")), "more than one user is mapped")
  check(Fs.statSync("/proc/sys/kernel/panic").uid !== process.getuid(), "this is the machine's root")
  const [, , group, session] = Fs.readFileSync("/proc/self/stat", "utf8").split(") ")[1].split(" ")
  check(group === "1" && session === "1", "the process group reaches outside")
  for (const line of Fs.readFileSync("/proc/self/mountinfo", "utf8").trim().split("\n")) {
    const [[, , , , place, options], [type, source]] = line.split(" - ").map((half) => half.split(" "))
    const own = {
      "/": type === "tmpfs" && source === "sandbox",
      "/proc": type === "proc",
      "/dev/pts": type === "devpts"
    }
    check(own[place] ?? options.startsWith("ro"), `${place} can be written`)
  }
  check(Fs.readdirSync("/dev").sort().join() === "null,ptmx,pts,shm,zero", "there are other devices")
  check(Fs.readdirSync("/dev/pts").join() === "ptmx", "the ptys are shared")
}
