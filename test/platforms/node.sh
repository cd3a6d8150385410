#!/bin/sh
# Runs Node for arm64 under qemu-user. arm64.ts copies this into a folder under .cache.
here=${0%/*}
checkout=$here/../..
host=$checkout/node_modules/node/bin/node

# Build tools are not under test, and are installed for the host's CPU only.
case $1 in */typescript/bin/tsc) exec "$host" "$@" ;; esac
export ESBUILD_BINARY_PATH="$checkout/node_modules/@esbuild/linux-x64/bin/esbuild"

program=
for word; do
  shift
  case $program:$word in
    :*.ts) word=$("$host" "$checkout/test/platforms/prebundle.ts" "$word") || exit ;;
  esac
  case $word in -*) ;; *) program=found ;; esac
  set -- "$@" "$word"
done

export NODE_PATH="$here/modules" NODE_COMPILE_CACHE="$here/compiled"
exec /usr/bin/qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu "$here/arm64-node" --require "$here/self.cjs" "$@"
