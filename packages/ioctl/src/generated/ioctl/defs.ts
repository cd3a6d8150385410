// Generated from native-defs/areas/ioctl.ts by `npm run defs`. Do not edit.

export const _IOC_NONE = 0
export const _IOC_WRITE = 1
export const _IOC_READ = 2
export const F_SETFD = 2
export const FD_CLOEXEC = 1
export const STDERR_FILENO = 2
export const _IOC_NRMASK = 255
export const _IOC_TYPEMASK = 255
export const _IOC_SIZEMASK = 16383
export const _IOC_DIRMASK = 3
export const _IOC_NRSHIFT = 0
export const _IOC_TYPESHIFT = 8
export const _IOC_SIZESHIFT = 16
export const _IOC_DIRSHIFT = 30
export const POLLIN = 1
export const POLLOUT = 4
export const PROT_READ = 1
export const PROT_WRITE = 2
export const PROT_NONE = 0
export const MAP_PRIVATE = 2
export const MAP_ANONYMOUS = 32
export const MS_ASYNC = 1
export const MADV_DONTNEED = 4
export const FIONBIO = 0x5421
export const FIOASYNC = 0x5452
