import { execFileSync } from "node:child_process"
import * as Fs from "node:fs"
import * as Path from "node:path"

/** Fills `folder` with the C++ libraries that a musl program needs, for use as its `LD_LIBRARY_PATH`. */
export const muslLibraries = (folder: string): string => {
  Fs.mkdirSync(folder)
  for (const name of ["libstdc++.so.6", "libgcc_s.so.1"]) {
    Fs.symlinkSync(`/usr/lib/x86_64-linux-gnu/${name}`, Path.join(folder, name))
  }
  // libstdc++ asks for glibc's loader by name, which is how the missing symbols get in.
  const output = Path.join(folder, "ld-linux-x86-64.so.2")
  execFileSync("musl-gcc", ["-shared", "-fPIC", "-o", output, Path.join(import.meta.dirname, "musl.c")])
  return folder
}
