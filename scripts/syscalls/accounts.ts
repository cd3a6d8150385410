/**
 * What became of the system calls that `Sys` does not export under their own names.
 */

/** Calls that are offered under another name: the C library's, or that of another package. */
export const offeredAs: Readonly<Record<string, string>> = {
  pread64: "Sys.pread",
  pwrite64: "Sys.pwrite",
  fadvise64: "Sys.fadvise",
  newfstatat: "Sys.fstatat",
  prlimit64: "Sys.prlimit",
  eventfd2: "Sys.eventfd",
  faccessat2: "Sys.faccessat",
  ioctl: "Ioctl.writeRead",
  mmap: "Memory.mmap",
  munmap: "Memory.release",
  mprotect: "Memory.mprotect",
  mremap: "Memory.mremap",
  msync: "Memory.msync",
  mincore: "Memory.mincore",
  madvise: "Memory.madvise",
  mlock: "Memory.mlock",
  munlock: "Memory.munlock"
}

/** Calls whose work others do. Each row has the calls, and what to use in their place. */
export const replaced: ReadonlyArray<readonly [calls: string, instead: string]> = [
  ["creat", "`Sys.open`"],
  ["pipe", "`Sys.pipe2`"],
  ["dup2", "`Sys.dup3`"],
  ["getdents", "`Sys.getdents64`"],
  ["utime utimes futimesat", "`Sys.utimensat`"],
  ["ustat", "`Sys.statfs`"],
  ["select pselect6 ppoll", "`Sys.poll`, without a signal mask"],
  ["epoll_create", "`Sys.epoll_create1`"],
  ["epoll_pwait epoll_pwait2", "`Sys.epoll_wait`, without a signal mask"],
  ["inotify_init", "`Sys.inotify_init1`"],
  ["time gettimeofday", "`Sys.clock_gettime`"],
  ["settimeofday", "`Sys.clock_settime`"],
  [
    "alarm getitimer setitimer timer_create timer_settime timer_gettime timer_getoverrun timer_delete",
    "`Sys.timerfd_create`, which needs no signal but has no CPU-time clocks"
  ],
  ["wait4", "`Sys.waitid` and `Sys.getrusage`"],
  ["mq_getsetattr", "`Sys.mq_getattr`, and `Sys.fcntl` for `O_NONBLOCK`"],
  ["mq_notify", "`Sys.mq_timedreceive` or `Sys.poll`, which need no signal"]
]

/** Calls that are not offered. Each row has the calls, and why. */
export const leftOut: ReadonlyArray<readonly [calls: string, reason: string]> = [
  ["fork vfork clone clone3", "A copy of Node would lack the threads that it relies on. Use `Sys.posix_spawn`"],
  [
    "execve execveat exit exit_group",
    "They end the program or a thread behind Node's back, and no finalizer runs. Use `Sys.posix_spawn` or `process.exit`"
  ],
  ["brk", "The C library's allocator owns the break"],
  [
    "rt_sigaction rt_sigprocmask rt_sigreturn rt_sigpending rt_sigtimedwait rt_sigsuspend sigaltstack pause signalfd signalfd4",
    "Node owns the handlers and the masks of its threads, and JavaScript cannot run in a handler. Use `process.on`"
  ],
  [
    "tkill tgkill rt_sigqueueinfo rt_tgsigqueueinfo",
    "Node's handlers see neither the thread nor the data of a signal. Use `Sys.kill` or `Sys.pidfd_send_signal`"
  ],
  [
    "arch_prctl modify_ldt set_thread_area get_thread_area set_tid_address set_robust_list get_robust_list rseq",
    "They manage the state of a thread, which belongs to the C library"
  ],
  ["futex futex_waitv membarrier", "They are the parts that locks are built from. Use `Atomics`"],
  ["sched_yield", "It yields the thread that all fibers share. Use `Effect.yieldNow`"],
  ["restart_syscall", "Only the kernel uses it"],
  ["close_range", "It would close descriptors that Node and other scopes own"],
  ["vmsplice", "The pipe would go on pointing to memory that JavaScript can free and reuse. Use `Sys.writev`"],
  [
    "io_setup io_destroy io_submit io_cancel io_getevents io_pgetevents io_uring_setup io_uring_enter io_uring_register",
    "The kernel uses memory after the call has returned, which takes a runtime of its own to make safe"
  ],
  [
    "pkey_alloc pkey_free pkey_mprotect userfaultfd",
    "They make an ordinary access to memory raise a signal or stop the thread"
  ],
  [
    "ptrace process_vm_readv process_vm_writev kcmp",
    "They are for debuggers, and work on raw addresses and kernel objects"
  ],
  [
    "bpf perf_event_open seccomp",
    "Each is a large interface of its own, with programs or ring buffers, that needs a library of its own"
  ],
  [
    "shmget shmat shmdt shmctl semget semop semtimedop semctl msgget msgsnd msgrcv msgctl",
    "System V objects have no descriptor to wait on or to scope. Use `Sys.shm_open`, `Sys.flock` or `Sys.mq_open`"
  ],
  ["setfsuid setfsgid", "They change one thread and report no errors. Use `Sys.setresuid` and `Sys.setresgid`"],
  [
    "mbind set_mempolicy get_mempolicy set_mempolicy_home_node migrate_pages move_pages",
    "NUMA placement is seldom of use for memory that V8 allocates and moves"
  ],
  [
    "mlock2 mlockall munlockall memfd_secret process_madvise process_mrelease sched_setattr sched_getattr personality",
    "Seldom needed; the raw call serves"
  ],
  ["add_key request_key keyctl", "Keyrings are an interface of their own, for which there is libkeyutils"],
  [
    "reboot kexec_load kexec_file_load init_module finit_module delete_module swapon swapoff acct quotactl quotactl_fd adjtimex clock_adjtime syslog vhangup",
    "They administer the machine, which its own tools do with the steps that belong around the call"
  ],
  ["iopl ioperm", "JavaScript cannot run the port instructions that they allow"],
  ["uselib sysfs remap_file_pages lookup_dcookie", "Obsolete"],
  [
    "_sysctl create_module get_kernel_syms query_module nfsservctl getpmsg putpmsg afs_syscall tuxcall security vserver epoll_ctl_old epoll_wait_old",
    "Linux has removed them, or never had them"
  ]
]
