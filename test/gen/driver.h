#ifndef DRIVER_H
#define DRIVER_H

#include <linux/types.h>

#define DRIVER_NAME "wid" "get */ `${x}`\n"
#define DRIVER_MAGIC 'w'
#define DRIVER_MINUS (-5)
#define DRIVER_ALL (~0ULL)
#define DRIVER_GAIN 1.5
#define DRIVER_F_FAST (1 << 0)
#define DRIVER_F_LOUD (1U << 31)
#define DRIVER_GONE 1
#undef DRIVER_GONE
#define class 7
#ifdef DRIVER_EXTRA
#define DRIVER_LIMIT (DRIVER_EXTRA * 2)
#endif

#define DRIVER_MAX(a, b) ((a) > (b) ? (a) : (b))
#define DRIVER_INIT { 0 }
#define DRIVER_OPEN do {
#define DRIVER_TYPE unsigned long
#define DRIVER_UNKNOWN (SOMETHING_ELSE + 1)
#define DRIVER_ADDRESS (&driver_debug)
#define DRIVER_AFTER 42

enum driver_mode { DRIVER_OFF, DRIVER_ON = 3, DRIVER_BROKEN = -1 };
typedef __u16 driver_id;

struct driver_config {
	char name[8];
	__u8 key[2];
	__be16 port;
	enum driver_mode mode;
	__u32 flags;
	unsigned level : 3, : 2, ready : 1;
	union {
		__u32 word;
		__u16 halves[2];
	};
	const char *label;
	__u64 buffer_ptr;
};

#pragma pack(push, 2)
struct driver_odd {
	char tag;
	__u64 value;
	long double exact;
};
#pragma pack(pop)

struct driver_list {
	__u32 count;
	driver_id ids[];
};

struct driver_size {
	unsigned short rows, columns, width, height;
};

extern int driver_debug;
int driver_start(void (*done)(int));
static inline int driver_twice(int n) { return 2 * n; }

#define DRIVER_RESET _IO(DRIVER_MAGIC, 0)
#define DRIVER_GET _IOR(DRIVER_MAGIC, 1, struct driver_config)
#define DRIVER_SET _IOW(DRIVER_MAGIC, 2, __u32[2])
#define DRIVER_LIST _IOWR(DRIVER_MAGIC, 3, struct driver_list)
#define DRIVER_RAW _IOC(_IOC_READ, DRIVER_MAGIC, 4, 16)
#define DRIVER_VAGUE _IOW(DRIVER_MAGIC, 5, struct driver_config *)
#define DRIVER_SECRET _IOW(DRIVER_MAGIC, 6, struct driver_private)

/* Commands that every pty answers. */
#define DRIVER_PTY_NUMBER _IOR('T', 0x30, unsigned int)
#define DRIVER_GET_SIZE 0x5413
#define DRIVER_SET_SIZE 0x5414

#endif
