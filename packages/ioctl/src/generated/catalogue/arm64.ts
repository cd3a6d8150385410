// Generated from native-defs/areas/catalogue.ts by `npm run defs`. Do not edit.

export const commands: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  "linux/kvm.h": {
    KVM_SET_PMU_EVENT_FILTER: 0x4008aeb2,
    KVM_ARM_MTE_COPY_TAGS: 0x8030aeb4,
    KVM_GET_REGS: 0x8360ae81,
    KVM_SET_REGS: 0x4360ae82,
    KVM_GET_SREGS: 0x8000ae83,
    KVM_SET_SREGS: 0x4000ae84,
    KVM_GET_FPU: 0x8000ae8c,
    KVM_SET_FPU: 0x4000ae8d,
    KVM_SET_GUEST_DEBUG: 0x4208ae9b,
    KVM_ARM_VCPU_INIT: 0x4020aeae,
    KVM_ARM_PREFERRED_TARGET: 0x8020aeaf
  }
}
