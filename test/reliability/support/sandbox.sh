#!/bin/sh
# Usage, in new mount and pid namespaces: sandbox.sh CHECKOUT NODE UNPRIVILEGE ARGUMENT...
# Builds a root in memory, moves into it, and runs Node there in namespaces of every kind. Making a user namespace last
# locks the read-only mounts, so that the program cannot lift them.
set -eu
PATH=/usr/sbin:/usr/bin:/sbin:/bin
checkout=$1 node=$2 unprivilege=$3
shift 3

# The mount is private to this namespace, and /sys is the one folder that none of the sources can be in.
mount -t tmpfs -o size=256m,mode=1777 sandbox /sys
cd /sys
mkdir -m 1777 tmp dev dev/shm sys
mkdir checkout proc old dev/pts

lend() {
  if [ -d "$1" ]; then mkdir "$2"; else : >"$2"; fi
  mount --bind "$1" "$2"
  mount -o remount,bind,ro "$PWD/$2"
}

for name in usr bin sbin lib lib64; do
  if [ -L "/$name" ]; then cp -P "/$name" .; elif [ -d "/$name" ]; then lend "/$name" "$name"; fi
done
for name in package.json node_modules packages src test; do lend "$checkout/$name" "checkout/$name"; done
for name in null zero; do lend "/dev/$name" "dev/$name"; done
lend "$node" node
mount -t devpts -o newinstance,ptmxmode=666,max=256 devpts dev/pts
# Unlike a link, a mount cannot be removed by the calls under test.
lend dev/pts/ptmx dev/ptmx
mount -t proc proc proc
pivot_root . old
cd /
umount -l /old

# kill(0) reaches a process group across pid namespaces, hence setsid. The shell stays, as pid 1 is deaf to signals.
exec $unprivilege prlimit --fsize=$((64 << 20)) --data=$((6 << 30)) --core=0 \
  unshare --user --map-root-user --pid --mount --net --uts --ipc --cgroup --kill-child --mount-proc \
  setsid sh -c '/node "$@"; exit $?' sh "$@"
