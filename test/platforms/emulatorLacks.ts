/** The tests that cannot pass under qemu-user 7.2, by name, each with what the emulator lacks. */
export const emulatorLacks: Record<string, string> = {
  "a buffer is passed in place, and its scope waits for the call": "an ioctl that it does not know is ENOSYS",
  "TUNSETIFF, TUNSETOWNER and SIOCGIFCONF work on real interfaces": "it aborts when an ioctl runs into a guard page",
  "a shared eventfd is read without asking first, which another process could outrun": "preadv2",
  "vectored calls go through their buffers in turn": "preadv2 and pwritev2",
  "an event brings the file and the process, which belong to the scope": "fanotify",
  "the stream leaks no descriptor, whether its consumer takes every event or not": "fanotify",
  "permission events can be answered in any order, and one left unanswered is allowed": "fanotify",
  "a group that reports handles names the directory and the entry": "fanotify",
  "an overflow of fanotify's queue is an event": "fanotify",
  "the fanotify calls fail as the kernel says, and never take another file's bytes for events": "fanotify",
  "a process can answer about its own use of a file inside Sys.threaded": "fanotify",
  "openat2 creates files, and keeps a path beneath its directory": "openat2",
  "openat2 and a file handle cannot cut a file under a mapping": "openat2",
  "openat2 waits for the reader of a FIFO": "openat2",
  "a child inherits no descriptor from openat2, a file handle or fanotify": "openat2 and fanotify",
  "a program or an action that fails is an error, and leaves no child":
    "its vfork shares no memory to report errors in",
  "ids and groups change on every thread, and cannot be taken back": "it has a thread of its own that keeps its ids",
  "prctl sets and reads each option": "some options of prctl",
  "mounts are made and changed in the old way and the new": "the new mount calls",
  "Landlock restricts the calling thread and its children, but not a pool that has started": "Landlock",
  "getrandom takes a count of zero": "it refuses NULL for an empty buffer",
  "a filter decides what arrives, until it is detached": "SO_DETACH_FILTER",
  "IPv6, netlink, packet and multicast sockets work on a veth pair": "the options of packet sockets",
  "descriptors that nobody asked for are closed and reported, with no scope":
    "it receives more descriptors than there is room for, and leaks them"
}
