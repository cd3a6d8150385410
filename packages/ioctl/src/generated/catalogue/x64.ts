// Generated from native-defs/areas/catalogue.ts by `npm run defs`. Do not edit.

export const commands: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  "linux/kvm.h": {
    KVM_GET_MSR_INDEX_LIST: 0xc004ae02,
    KVM_GET_SUPPORTED_CPUID: 0xc008ae05,
    KVM_GET_EMULATED_CPUID: 0xc008ae09,
    KVM_GET_MSR_FEATURE_INDEX_LIST: 0xc004ae0a,
    KVM_SET_MEMORY_ALIAS: 0x4020ae43,
    KVM_GET_PIT: 0xc048ae65,
    KVM_SET_PIT: 0x8048ae66,
    KVM_XEN_HVM_CONFIG: 0x4038ae7a,
    KVM_GET_PIT2: 0x8070ae9f,
    KVM_SET_PIT2: 0x4070aea0,
    KVM_SET_PMU_EVENT_FILTER: 0x4020aeb2,
    KVM_GET_REGS: 0x8090ae81,
    KVM_SET_REGS: 0x4090ae82,
    KVM_GET_SREGS: 0x8138ae83,
    KVM_SET_SREGS: 0x4138ae84,
    KVM_GET_MSRS: 0xc008ae88,
    KVM_SET_MSRS: 0x4008ae89,
    KVM_SET_CPUID: 0x4008ae8a,
    KVM_GET_FPU: 0x81a0ae8c,
    KVM_SET_FPU: 0x41a0ae8d,
    KVM_GET_LAPIC: 0x8400ae8e,
    KVM_SET_LAPIC: 0x4400ae8f,
    KVM_SET_CPUID2: 0x4008ae90,
    KVM_GET_CPUID2: 0xc008ae91,
    KVM_SET_GUEST_DEBUG: 0x4048ae9b,
    KVM_X86_SET_MCE: 0x4040ae9e,
    KVM_GET_DEBUGREGS: 0x8080aea1,
    KVM_SET_DEBUGREGS: 0x4080aea2,
    KVM_GET_XSAVE: 0x9000aea4,
    KVM_SET_XSAVE: 0x5000aea5,
    KVM_GET_XCRS: 0x8188aea6,
    KVM_SET_XCRS: 0x4188aea7,
    KVM_GET_NESTED_STATE: 0xc080aebe,
    KVM_SET_NESTED_STATE: 0x4080aebf,
    KVM_GET_SUPPORTED_HV_CPUID: 0xc008aec1,
    KVM_X86_SET_MSR_FILTER: 0x4188aec6,
    KVM_GET_SREGS2: 0x8140aecc,
    KVM_SET_SREGS2: 0x4140aecd,
    KVM_GET_XSAVE2: 0x9000aecf
  },
  "sound/asequencer.h": {
    SNDRV_SEQ_IOCTL_USER_PVERSION: 0x40045304
  }
}
