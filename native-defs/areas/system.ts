import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: [
    "grp.h",
    "limits.h",
    "mqueue.h",
    "pwd.h",
    "sched.h",
    "unistd.h",
    "sys/mount.h",
    "sys/random.h",
    "sys/sysinfo.h",
    "sys/timerfd.h",
    "sys/utsname.h",
    "linux/landlock.h"
  ],
  flags: {
    GRND: /^GRND_/,
    // musl gives these the same numbers as glibc.
    SC: [
      /^_SC_(ARG_MAX|CHILD_MAX|CLK_TCK|NGROUPS_MAX|OPEN_MAX|PAGESIZE|IOV_MAX|LINE_MAX|MQ_PRIO_MAX|SYMLOOP_MAX)$/,
      /^_SC_(NPROCESSORS_CONF|NPROCESSORS_ONLN|PHYS_PAGES|AVPHYS_PAGES|HOST_NAME_MAX|LOGIN_NAME_MAX|TTY_NAME_MAX)$/
    ],
    CLONE: [/^CLONE_NEW/, "CLONE_FS", "CLONE_SYSVSEM"],
    // Not "MS", since the flags of msync have that prefix too.
    MOUNT: [
      /^MS_(RDONLY|NOSUID|NODEV|NOEXEC|SYNCHRONOUS|REMOUNT|DIRSYNC|NOSYMFOLLOW|NOATIME|NODIRATIME|BIND|MOVE|REC)$/,
      /^MS_(SILENT|UNBINDABLE|PRIVATE|SLAVE|SHARED|RELATIME|STRICTATIME|LAZYTIME)$/
    ],
    UMOUNT: [/^MNT_(FORCE|DETACH|EXPIRE)$/, "UMOUNT_NOFOLLOW"],
    MOUNT_ATTR: /^MOUNT_ATTR_(?!SIZE)/,
    FSCONFIG: /^FSCONFIG_/,
    FSPICK: /^FSPICK_/,
    OPEN_TREE: /^OPEN_TREE_/,
    MOVE_MOUNT: /^MOVE_MOUNT_[A-Z]/,
    LANDLOCK_ACCESS_FS: /^LANDLOCK_ACCESS_FS_/,
    LANDLOCK_CREATE_RULESET: ["LANDLOCK_CREATE_RULESET_VERSION"],
    LANDLOCK_RULE: /^LANDLOCK_RULE_/
  },
  constants: [
    "CLONE_FILES",
    "FSOPEN_CLOEXEC",
    "FSMOUNT_CLOEXEC",
    "MQ_PRIO_MAX",
    "SI_LOAD_SHIFT",
    "TFD_CLOEXEC",
    "TFD_TIMER_ABSTIME"
  ],
  structs: [
    "group",
    "itimerspec",
    "landlock_path_beneath_attr",
    "landlock_ruleset_attr",
    "mount_attr",
    "mq_attr",
    "passwd",
    "sysinfo",
    "utsname"
  ],
  fields: {
    ...Object.fromEntries(
      ["name", "passwd", "gecos", "dir", "shell"].map((field) => [`passwd.pw_${field}`, "unsafePointer"])
    ),
    ...Object.fromEntries(["name", "passwd", "mem"].map((field) => [`group.gr_${field}`, "unsafePointer"]))
  }
} satisfies Area
