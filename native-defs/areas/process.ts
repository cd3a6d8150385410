import type { Area } from "../area.ts"

export default {
  package: "core",
  headers: [
    "limits.h",
    "sched.h",
    "signal.h",
    "spawn.h",
    "stddef.h",
    "sys/pidfd.h",
    "sys/prctl.h",
    "sys/resource.h",
    "sys/times.h",
    "sys/wait.h",
    "linux/capability.h",
    "linux/ioprio.h",
    "linux/securebits.h"
  ],
  flags: {
    SIG: [
      /^SIG(HUP|INT|QUIT|ILL|TRAP|ABRT|BUS|FPE|KILL|USR1|SEGV|USR2|PIPE|ALRM|TERM|STKFLT)$/,
      /^SIG(CHLD|CONT|STOP|TSTP|TTIN|TTOU|URG|XCPU|XFSZ|VTALRM|PROF|WINCH|IO|PWR|SYS)$/
    ],
    P: ["P_ALL", "P_PID", "P_PGID", "P_PIDFD"],
    W: ["WEXITED", "WSTOPPED", "WCONTINUED", "WNOHANG", "WNOWAIT"],
    PIDFD: ["PIDFD_NONBLOCK"],
    RLIMIT: /^RLIMIT_(?!NLIMITS|OFILE)/,
    RUSAGE: ["RUSAGE_SELF", "RUSAGE_CHILDREN", "RUSAGE_THREAD"],
    PRIO: ["PRIO_PROCESS", "PRIO_PGRP", "PRIO_USER"],
    IOPRIO_WHO: /^IOPRIO_WHO_/,
    IOPRIO_CLASS: /^IOPRIO_CLASS_(NONE|RT|BE|IDLE)$/,
    SCHED: /^SCHED_(OTHER|FIFO|RR|BATCH|IDLE|DEADLINE|RESET_ON_FORK)$/,
    CAP: /^CAP_(?!LAST_CAP|TO_)/,
    SECBIT: /^SECBIT_/,
    PR: [
      /^PR_[GS]ET_(NAME|PDEATHSIG|DUMPABLE|KEEPCAPS|NO_NEW_PRIVS|CHILD_SUBREAPER|SECUREBITS|TIMERSLACK|THP_DISABLE)$/,
      /^PR_(SET_PTRACER|CAPBSET_READ|CAPBSET_DROP|CAP_AMBIENT)$/
    ],
    PR_CAP_AMBIENT: /^PR_CAP_AMBIENT_/
  },
  constants: [
    /^CLD_/,
    /^POSIX_SPAWN_SET(SID|PGROUP|SIGDEF|SIGMASK)$/,
    /^IOPRIO_(CLASS_SHIFT|NR_LEVELS)$/,
    "_LINUX_CAPABILITY_VERSION_3",
    "_LINUX_CAPABILITY_U32S_3",
    "NGROUPS_MAX",
    "NZERO",
    "RLIM_INFINITY"
  ],
  expressions: {
    SIGNAL_MAX: "_NSIG - 1",
    SIGSET_SIZE: "sizeof(sigset_t)",
    SPAWN_ATTRIBUTES_SIZE: "sizeof(posix_spawnattr_t)",
    SPAWN_ACTIONS_SIZE: "sizeof(posix_spawn_file_actions_t)",
    SIGINFO_SIZE: "sizeof(siginfo_t)",
    SI_CODE_OFFSET: "offsetof(siginfo_t, si_code)",
    SI_PID_OFFSET: "offsetof(siginfo_t, si_pid)",
    SI_UID_OFFSET: "offsetof(siginfo_t, si_uid)",
    SI_STATUS_OFFSET: "offsetof(siginfo_t, si_status)"
  },
  structs: ["rlimit", "rusage", "tms", "sched_param", "__user_cap_header_struct", "__user_cap_data_struct"]
} satisfies Area
