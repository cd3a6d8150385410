/**
 * Effect's `FileSystem` on this library's calls, as a drop-in for `NodeFileSystem`.
 */
import * as Path from "node:path"
import { AT_FDCWD, AT_SYMLINK_NOFOLLOW, F_OK, Kernel, O_RDWR, R_OK, Sys, W_OK } from "@effect-linux/core"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type { PlatformError } from "effect/PlatformError"
import * as RcRef from "effect/RcRef"
import * as Stream from "effect/Stream"
import { readFile, writeFile } from "./internal/fs/contents.ts"
import { copy } from "./internal/fs/copy.ts"
import { copyFile } from "./internal/fs/copyFile.ts"
import { discard, makeDirectories, makeTempDirectory, makeTempFile } from "./internal/fs/create.ts"
import { attempt, convert, type Failure, withPath } from "./internal/fs/errors.ts"
import { File } from "./internal/fs/file.ts"
import * as Inotify from "./internal/fs/inotify.ts"
import { readDirectory, readDirectoryEntries } from "./internal/fs/list.ts"
import * as Quick from "./internal/fs/quick.ts"
import { remove } from "./internal/fs/remove.ts"
import { info } from "./internal/fs/status.ts"
import { openWith, permissions, utimes, withLength } from "./internal/fs/values.ts"
import { watchOne, watchTree } from "./internal/fs/watch.ts"

const make = Effect.gen(function* () {
  const kernel = yield* Kernel.Kernel
  const layerBackend = yield* Effect.serviceOption(FileSystem.WatchBackend)
  const inotify = yield* RcRef.make({ acquire: Inotify.make })

  const provide = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, Exclude<R, Kernel>> =>
    Effect.provideService(effect, Kernel.Kernel, kernel)

  const run = <A, R>(
    method: string,
    path: string,
    body: Effect.Effect<A, Failure, R>
  ): Effect.Effect<A, PlatformError, Exclude<R, Kernel>> => provide(attempt(method, path, body))

  const stat = Quick.method(kernel, Quick.stat("stat", 0), (path) => run("stat", path, info(AT_FDCWD, path)))

  const watch = Effect.fnUntraced(function* (path: string, options?: FileSystem.WatchOptions) {
    const status = yield* stat(path)
    const backend = Option.orElse(yield* Effect.serviceOption(FileSystem.WatchBackend), () => layerBackend)
    const custom = Option.flatMap(backend, (service) => service.register(path, status, options))
    if (Option.isSome(custom)) return custom.value

    const subscription = yield* (yield* run("watch", path, RcRef.get(inotify))).subscribe
    const isFolder = status.type === "Directory"
    const directory = Path.resolve(isFolder ? path : Path.dirname(path))
    const watcher =
      isFolder && options?.recursive === true
        ? Effect.flatMap(Sys.realpath(path), (root) => watchTree(subscription, root))
        : watchOne(subscription, path, directory)
    const translate = yield* run("watch", path, watcher)
    options?.onReady?.()
    return Stream.fromQueue(subscription.events).pipe(
      Stream.mapEffect((event) => provide(translate(event))),
      Stream.flattenIterable,
      Stream.mapError((error) => convert("watch", path, error))
    )
  }, Stream.unwrap)

  return FileSystem.make({
    access: (path, options) =>
      run("access", path, Sys.access(path, [options?.readable ? R_OK : F_OK, options?.writable ? W_OK : F_OK])),
    chmod: (path, mode) => run("chmod", path, Sys.chmod(path, permissions(mode))),
    chown: (path, uid, gid) => run("chown", path, Sys.chown(path, uid, gid)),
    copy: (from, to, options) => run("copy", from, copy(from, to, options)),
    copyFile: (from, to) => run("copyFile", from, copyFile(from, to)),
    link: (from, to) => run("link", from, Sys.link(from, to)),
    lstat: Quick.method(kernel, Quick.stat("lstat", AT_SYMLINK_NOFOLLOW), (path) =>
      run("lstat", path, info(AT_FDCWD, path, AT_SYMLINK_NOFOLLOW))
    ),
    makeDirectory: (path, options) =>
      run(
        "makeDirectory",
        path,
        (options?.recursive ? makeDirectories : Sys.mkdir)(path, permissions(options?.mode ?? 0o777))
      ),
    makeTempDirectory: (options) => provide(makeTempDirectory("makeTempDirectory", options)),
    makeTempDirectoryScoped: (options) =>
      Effect.acquireRelease(provide(makeTempDirectory("makeTempDirectoryScoped", options)), (directory) =>
        provide(discard("makeTempDirectoryScoped", directory))
      ),
    makeTempFile: (options) => provide(makeTempFile("makeTempFile", options)),
    makeTempFileScoped: (options) =>
      Effect.acquireRelease(provide(makeTempFile("makeTempFileScoped", options)), (file) =>
        provide(discard("makeTempFileScoped", Path.dirname(file)))
      ),
    open: (path, options) => {
      const flag = options?.flag ?? "r"
      const opened = run("open", path, openWith(path, flag, options?.mode, options?.noFollow))
      return Effect.map(opened, (fd) => new File(fd, flag.startsWith("a")))
    },
    readDirectory: (path, options) => run("readDirectory", path, readDirectory(path, options?.recursive === true)),
    readDirectoryEntries: (path) => run("readDirectoryEntries", path, readDirectoryEntries(path)),
    readFile: Quick.method(kernel, Quick.readFile, (path) => run("readFile", path, readFile(path))),
    readLink: (path) => run("readLink", path, Sys.readlink(path)),
    // Node settles ".." in the text before it looks at any link.
    realPath: (path) =>
      run(
        "realPath",
        path,
        withPath("realpath", path, () => Sys.realpath(Path.resolve(path)))
      ),
    remove: (path, options) => run("remove", path, remove(path, options)),
    rename: (from, to) => run("rename", from, Sys.rename(from, to)),
    stat,
    symlink: (target, path) => run("symlink", target, Sys.symlink(target, path)),
    truncate: (path, length) =>
      run(
        "truncate",
        path,
        withLength(length, (size) =>
          Effect.scoped(Effect.flatMap(Sys.open(path, O_RDWR), (fd) => Sys.ftruncate(fd, size)))
        )
      ),
    utimes: (path, atime, mtime) => run("utime", path, utimes(path, atime, mtime)),
    watch,
    writeFile: (path, data, options) => run("writeFile", path, writeFile(path, data, options))
  })
})

/** Provides `FileSystem`. Its results and error tags are those of `NodeFileSystem`, and each cause is an `Errno`. */
export const layer: Layer.Layer<FileSystem.FileSystem, never, Kernel> = Layer.effect(FileSystem.FileSystem, make)
