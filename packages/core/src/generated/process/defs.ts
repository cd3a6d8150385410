// Generated from native-defs/areas/process.ts by `npm run defs`. Do not edit.

import * as Layout from "../../Layout.ts"

export const CLD_EXITED = 1
export const CLD_KILLED = 2
export const CLD_DUMPED = 3
export const CLD_TRAPPED = 4
export const CLD_STOPPED = 5
export const CLD_CONTINUED = 6
export const POSIX_SPAWN_SETPGROUP = 2
export const POSIX_SPAWN_SETSIGDEF = 4
export const POSIX_SPAWN_SETSIGMASK = 8
export const POSIX_SPAWN_SETSID = 128
export const IOPRIO_CLASS_SHIFT = 13
export const IOPRIO_NR_LEVELS = 8
export const _LINUX_CAPABILITY_VERSION_3 = 537396514
export const _LINUX_CAPABILITY_U32S_3 = 2
export const NGROUPS_MAX = 65536
export const NZERO = 20
export const RLIM_INFINITY = 18446744073709551615n
export const SIGNAL_MAX = 64
export const SIGSET_SIZE = 128
export const SPAWN_ATTRIBUTES_SIZE = 336
export const SPAWN_ACTIONS_SIZE = 80
export const SIGINFO_SIZE = 128
export const SI_CODE_OFFSET = 8
export const SI_PID_OFFSET = 16
export const SI_UID_OFFSET = 20
export const SI_STATUS_OFFSET = 24

export const rlimit = /* @__PURE__ */ (() => Layout.struct({
  rlim_cur: Layout.u64,
  rlim_max: Layout.u64
}, { name: "rlimit" }))()

export const timeval = /* @__PURE__ */ (() => Layout.struct({
  tv_sec: Layout.i64,
  tv_usec: Layout.i64
}, { name: "timeval" }))()

export const rusage = /* @__PURE__ */ (() => Layout.struct({
  ru_utime: timeval,
  ru_stime: timeval,
  "(1)": Layout.anonymous(Layout.union({
    ru_maxrss: Layout.i64,
    __ru_maxrss_word: Layout.i64
  })),
  "(2)": Layout.anonymous(Layout.union({
    ru_ixrss: Layout.i64,
    __ru_ixrss_word: Layout.i64
  })),
  "(3)": Layout.anonymous(Layout.union({
    ru_idrss: Layout.i64,
    __ru_idrss_word: Layout.i64
  })),
  "(4)": Layout.anonymous(Layout.union({
    ru_isrss: Layout.i64,
    __ru_isrss_word: Layout.i64
  })),
  "(5)": Layout.anonymous(Layout.union({
    ru_minflt: Layout.i64,
    __ru_minflt_word: Layout.i64
  })),
  "(6)": Layout.anonymous(Layout.union({
    ru_majflt: Layout.i64,
    __ru_majflt_word: Layout.i64
  })),
  "(7)": Layout.anonymous(Layout.union({
    ru_nswap: Layout.i64,
    __ru_nswap_word: Layout.i64
  })),
  "(8)": Layout.anonymous(Layout.union({
    ru_inblock: Layout.i64,
    __ru_inblock_word: Layout.i64
  })),
  "(9)": Layout.anonymous(Layout.union({
    ru_oublock: Layout.i64,
    __ru_oublock_word: Layout.i64
  })),
  "(10)": Layout.anonymous(Layout.union({
    ru_msgsnd: Layout.i64,
    __ru_msgsnd_word: Layout.i64
  })),
  "(11)": Layout.anonymous(Layout.union({
    ru_msgrcv: Layout.i64,
    __ru_msgrcv_word: Layout.i64
  })),
  "(12)": Layout.anonymous(Layout.union({
    ru_nsignals: Layout.i64,
    __ru_nsignals_word: Layout.i64
  })),
  "(13)": Layout.anonymous(Layout.union({
    ru_nvcsw: Layout.i64,
    __ru_nvcsw_word: Layout.i64
  })),
  "(14)": Layout.anonymous(Layout.union({
    ru_nivcsw: Layout.i64,
    __ru_nivcsw_word: Layout.i64
  }))
}, { name: "rusage" }))()

export const tms = /* @__PURE__ */ (() => Layout.struct({
  tms_utime: Layout.i64,
  tms_stime: Layout.i64,
  tms_cutime: Layout.i64,
  tms_cstime: Layout.i64
}, { name: "tms" }))()

export const sched_param = /* @__PURE__ */ (() => Layout.struct({
  sched_priority: Layout.i32
}, { name: "sched_param" }))()

export const __user_cap_header_struct = /* @__PURE__ */ (() => Layout.struct({
  version: Layout.u32,
  pid: Layout.i32
}, { name: "__user_cap_header_struct" }))()

export const __user_cap_data_struct = /* @__PURE__ */ (() => Layout.struct({
  effective: Layout.u32,
  permitted: Layout.u32,
  inheritable: Layout.u32
}, { name: "__user_cap_data_struct" }))()
