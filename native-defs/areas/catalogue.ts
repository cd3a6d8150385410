import { catalogue } from "../catalogue.ts"
import type { Area } from "../area.ts"

const linux = (names: string): Array<string> => names.split(" ").map((name) => `linux/${name}.h`)
const within = (directory: string, names: string) => names.split(" ").map((name) => `${directory}/${name}.h`)

// Each group is compiled on its own. A struct has to be complete for the numbers that have its size.
const groups = [
  [
    ...within("asm", "termbits ioctls sockios"),
    ...linux("serial kd vt tiocl gsmmux ppdev lp sockios if if_tun if_ppp ppp-ioctl wireless vm_sockets rfkill"),
    ...linux(
      "fs fiemap fscrypt fsverity fsmap blkpg blktrace_api blkzoned loop nbd dm-ioctl pr sed-opal nvme_ioctl mmc/ioctl"
    ),
    ...linux("btrfs f2fs msdos_fs nilfs2_api udf_fs_i fuse auto_fs auto_dev-ioctl cdrom hdreg fd mtio chio"),
    ...linux("major raid/md_u nsfs inotify timerfd userfaultfd seccomp perf_event kcov random watch_queue"),
    ...within("mtd", "mtd-user ubi-user")
  ],
  [
    ...linux("input uinput joystick serio hidraw hiddev lirc gpio i2c i2c-dev spi/spidev rtc watchdog hpet pps"),
    ...linux("ptp_clock usbdevice_fs usb/tmc usb/cdc-wdm usb/functionfs usb/gadgetfs usb/raw_gadget usb/g_printer"),
    ...linux("iio/events iio/buffer counter ipmi mei tee vtpm_proxy firewire-cdev rpmsg remoteproc_cdev nvram"),
    ...linux("kvm vhost vfio vduse android/binder android/binderfs suspend_ioctls ndctl cxl_mem fpga-dfl comedi")
  ],
  [
    ...linux("fb videodev2 v4l2-subdev media cec uvcvideo dvb/frontend dvb/dmx dvb/ca dvb/net"),
    ...linux("dma-buf dma-heap udmabuf sync_file"),
    ...within("libdrm", "drm amdgpu_drm i915_drm msm_drm qxl_drm radeon_drm tegra_drm vc4_drm virtgpu_drm"),
    ...within("sound", "asound asequencer compress_offload firewire")
  ],
  // In the first group, the C library defines most socket commands again.
  ["linux/sockios.h", "scsi/sg.h", "scsi/scsi.h"]
]

// Commands from before the _IO macros are plain numbers, which only their names tell from other constants.
const plain = {
  "asm-generic/ioctls.h": /^(TC|FIO|TIOC(?!PKT_|SER_))/,
  "asm-generic/sockios.h": /^(FIO|SIOC)/,
  "linux/sockios.h": /^SIOC(?!DEVPRIVATE|PROTOPRIVATE)/,
  "linux/wireless.h": /^SIOC[SG]IW/,
  "linux/kd.h": /^(KD[A-Z]|KIOCSOUND|[GP]IO_)/,
  "linux/vt.h":
    /^VT_(OPENQRY|[GS]ETMODE|GETSTATE|SENDSIG|RELDISP|ACTIVATE|WAIT|DISALLOCATE|RESIZE|(UN)?LOCKSWITCH|GETHI|SETACT)/,
  "linux/loop.h": /^LOOP_(?!.*_FLAGS$)/,
  "linux/lp.h": /^LP(CHAR|TIME|ABORT|[GS]ET|WAIT|CAREFUL|RESET)/,
  "linux/i2c-dev.h": /^I2C_(?!RDWR_|RDRW_)/,
  "linux/fb.h": /^FBIO/,
  "linux/cdrom.h":
    /^(CDROM[A-Z]|DVD_(READ_STRUCT|WRITE_STRUCT|AUTH)$|CDROM_(GET_|SET_|CLEAR_|SELECT_|LOCKDOOR|DEBUG|SEND_PACKET|CHANGER_|(TIMED_)?MEDIA_CHANGE|(DRIVE|DISC)_STATUS|NEXT_|LAST_))/,
  "linux/hdreg.h": /^HDIO_(?!.*_HDR_SIZE)/,
  "scsi/sg.h": /^SG_(IO$|[GS]ET_|EMULATED_HOST|SCSI_RESET$|NEXT_CMD_LEN)/,
  "scsi/scsi.h": /^SCSI_IOCTL_/
}

const upTo = (count: number): Array<number> => Array.from({ length: count }, (_, index) => index)

// The arguments of the macros that stand for a family of commands.
const families = {
  EVIOCGBIT: upTo(32).map((type) => `${type}, len`),
  EVIOCGABS: upTo(64).map(String),
  EVIOCSABS: upTo(64).map(String),
  SPI_IOC_MESSAGE: upTo(16).map((index) => String(index + 1))
}

export default {
  package: "ioctl",
  headers: ["stddef.h", "stdint.h", "sys/types.h", "sys/socket.h", "sys/time.h", "linux/ioctl.h"],
  includeDirs: ["/usr/include/libdrm"],
  custom: catalogue({ groups, plain, families })
} satisfies Area
