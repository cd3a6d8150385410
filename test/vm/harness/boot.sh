# Runs in the guest. The host sets PROJECT, RUN, NODE and FILE_SECONDS, and passes the test files' numbers.
set -e
share() {
  mkdir -p "$2"
  mount -t 9p -o ro,trans=virtio,version=9p2000.L,msize=512000,cache=loose "$1" "$2"
}

mkdir -p /proc /sys /dev /run /tmp /usr /etc/udev /var /root
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mkdir /dev/pts /dev/shm
mount -t devpts -o ptmxmode=666,gid=5,mode=620 devpts /dev/pts
for folder in /run /tmp /dev/shm; do mount -t tmpfs tmpfs $folder; done
ln -s /proc/self/fd /dev/fd
stty -F /dev/ttyS1 raw -echo
exec </dev/null >/dev/ttyS1 2>&1

share usr /boot/host
share image /boot/image
mount -t overlay -o lowerdir=/boot/image:/boot/host overlay /usr
for folder in bin sbin lib lib64; do ln -s usr/$folder /$folder; done
share project "$PROJECT"
mount -o bind /boot/run "$RUN"

printf '%s\n' root:x:0:0::/root:/bin/sh nobody:x:65534:65534::/:/bin/sh >/etc/passwd
printf '%s\n' root:x:0: tty:x:5: disk:x:6: lp:x:7: kmem:x:15: dialout:x:20: cdrom:x:24: tape:x:26: audio:x:29: \
  video:x:44: input:x:101: sgx:x:102: kvm:x:103: render:x:104: i2c:x:105: nogroup:x:65534: >/etc/group
ln -s "$PROJECT/test/vm/rules" /etc/udev/rules.d
ip link set lo up

export PATH="${NODE%/*}:/usr/sbin:/usr/bin:/boot" HOME=/root EFFECT_LINUX_GUEST="$RUN" SYSTEMD_IGNORE_CHROOT=1
cd /tmp
/lib/systemd/systemd-udevd --daemon >/dev/console 2>&1
/sbin/modprobe --all evdev uinput loop tun i2c-dev
udevadm trigger --action=add
udevadm settle
echo "The guest is up after $(cut -d ' ' -f 1 /proc/uptime) s"

set +e -o pipefail
for file in "$@"; do
  printf '\n# %s\n' "$(cat "$RUN/$file.name")"
  /usr/bin/timeout --kill-after=5 "$FILE_SECONDS" "$NODE" --expose-gc \
    --test-reporter=spec --test-reporter-destination=stdout \
    --test-reporter="$RUN/reporter.mjs" --test-reporter-destination="$RUN/$file.results" \
    "$RUN/$file.mjs" 2>&1 | cat
  echo $? >"$RUN/$file.status"
done
# Waits until the serial line has sent everything.
stty -F /dev/ttyS1 raw
