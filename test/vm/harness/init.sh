#!/boot/busybox sh
# The guest's first process: reach the folder that the host made for this run, and hand over to its script.
/boot/busybox --install -s /boot
export PATH=/boot
for module in /boot/*.ko; do insmod "$module"; done
mkdir /boot/run
mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000,cache=mmap run /boot/run
sh /boot/run/start.sh
reboot -f
