/** The tests that cannot pass under qemu-user 7.2, by name, each with what the emulator lacks. */
export const emulatorLacks: Record<string, string> = {}
