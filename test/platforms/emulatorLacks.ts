/** The tests that cannot pass under qemu-user 7.2, by name, each with what the emulator lacks. */
export const emulatorLacks: Record<string, string> = {
  "a filter decides what arrives, until it is detached": "SO_DETACH_FILTER",
  "IPv6, netlink, packet and multicast sockets work on a veth pair": "the options of packet sockets",
  "descriptors that nobody asked for are closed and reported, with no scope":
    "it receives more descriptors than there is room for, and leaks them"
}
