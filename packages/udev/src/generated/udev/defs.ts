// Generated from native-defs/areas/udev.ts by `npm run defs`. Do not edit.

export const DT_UNKNOWN = 0
export const DT_DIR = 4
export const DT_REG = 8
export const DT_LNK = 10
export const NAME_MAX = 255
export const PATH_MAX = 4096
export const POLLIN = 1
export const F_OK = 0
export const IF_NAMESIZE = 16
export const BPF_LD = 0
export const BPF_ALU = 4
export const BPF_JMP = 5
export const BPF_RET = 6
export const BPF_W = 0
export const BPF_ABS = 32
export const BPF_AND = 80
export const BPF_JEQ = 16
export const BPF_K = 0
export const D_RECLEN = 16
export const D_TYPE = 18
export const D_NAME = 19
export const F_TYPE = 0
export const STATFS_SIZE = 120
