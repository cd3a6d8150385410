/* Each function does its work `count` times and gives the sum of its results. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static char bytes[65536];

long reads(long count, int fd, int size) {
  long sum = 0;
  while (count--) sum += read(fd, bytes, size);
  return sum;
}

long preads(long count, int fd, int size) {
  long sum = 0;
  while (count--) sum += pread(fd, bytes, size, 0);
  return sum;
}

long stats(long count, const char *path) {
  long sum = 0;
  struct stat status;
  while (count--) sum += stat(path, &status) == 0 ? status.st_size : errno == ENOENT;
  return sum;
}

long opens(long count, const char *path) {
  long sum = 0;
  while (count--) sum += close(open(path, O_RDONLY | O_CLOEXEC)) == 0;
  return sum;
}

long window_rows(long count, int fd) {
  long sum = 0;
  struct winsize window;
  while (count--) sum += ioctl(fd, TIOCGWINSZ, &window) == 0 ? window.ws_row : 0;
  return sum;
}

/* One thread has both ends, so these two never wait. */
long round_trips(long count, int size) {
  long sum = 0;
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return -1;
  while (count--) {
    if (write(ends[0], bytes, size) < 0 || write(ends[1], bytes, read(ends[1], bytes, size)) < 0) break;
    sum += read(ends[0], bytes, size);
  }
  close(ends[0]);
  close(ends[1]);
  return sum;
}

long pipe_chunks(long count, int chunks) {
  long sum = 0;
  int ends[2];
  if (pipe2(ends, O_NONBLOCK) != 0) return -1;
  for (count *= chunks; count-- && write(ends[1], bytes, sizeof bytes) > 0;) sum += read(ends[0], bytes, sizeof bytes);
  close(ends[0]);
  close(ends[1]);
  return sum;
}
