// Plays a CP2112 USB-to-I2C bridge through uhid, with a memory of 256 bytes at address 0x50. The kernel's driver makes
// an adapter of it that has plain I2C transfers, which i2c-stub lacks.
#include <fcntl.h>
#include <linux/uhid.h>
#include <string.h>
#include <unistd.h>

enum { GPIO_CONFIG = 0x02, VERSION = 0x05, SMBUS_CONFIG = 0x06 };
enum { READ = 0x10, WRITE_READ, FETCH, DATA, WRITE, ASK_STATUS, STATUS };
enum { COMPLETE = 2, FAILED = 3, CHIP = 0x50, MOST_DATA = 61 };

// A vendor's collection with two input reports of 63 bytes.
static const unsigned char descriptor[] = {0x06, 0x00, 0xff, 0x09, 1, 0xa1, 1, 0x15, 0, 0x26, 0xff, 0, 0x75, 8, 0x95, 63,
                                           0x85, DATA, 0x09, 1, 0x81, 2, 0x85, STATUS, 0x09, 1, 0x81, 2, 0xc0};

static unsigned char memory[256], position;
static int present, left;

// The first byte that is written sets the position.
static void store(const unsigned char *bytes, int count) {
  if (!present || count == 0) return;
  position = bytes[0];
  for (int i = 1; i < count; i++) memory[position++] = bytes[i];
}

// Gives whether there is an answer.
static int obey(const unsigned char *in, unsigned char *out) {
  if (in[0] == READ || in[0] == WRITE_READ || in[0] == WRITE) present = in[1] >> 1 == CHIP;
  if (in[0] == READ || in[0] == WRITE_READ) left = in[2] << 8 | in[3];
  if (in[0] == WRITE_READ) store(in + 5, in[4]);
  if (in[0] == WRITE) store(in + 3, in[2]);
  if (in[0] == ASK_STATUS) {
    out[0] = STATUS;
    out[1] = out[2] = present ? COMPLETE : FAILED;
  }
  if (in[0] == FETCH) {
    out[0] = DATA;
    out[1] = COMPLETE;
    for (; left > 0 && out[2] < MOST_DATA; left--) out[3 + out[2]++] = memory[position++];
  }
  return out[0] != 0;
}

int main(void) {
  int fd = open("/dev/uhid", O_RDWR);
  struct uhid_event in, out = {.type = UHID_CREATE2};
  out.u.create2 = (struct uhid_create2_req){
      .name = "bridge", .rd_size = sizeof descriptor, .bus = BUS_USB, .vendor = 0x10c4, .product = 0xea90};
  memcpy(out.u.create2.rd_data, descriptor, sizeof descriptor);
  if (write(fd, &out, sizeof out) < 0) return 1;

  while (read(fd, &in, sizeof in) > 0) {
    memset(&out, 0, sizeof out);
    if (in.type == UHID_GET_REPORT) {
      int report = in.u.get_report.rnum;
      out.type = UHID_GET_REPORT_REPLY;
      // Version 2 is the first with a repeated start.
      out.u.get_report_reply = (struct uhid_get_report_reply_req){
          .id = in.u.get_report.id,
          .size = report == VERSION ? 3 : report == SMBUS_CONFIG ? 14 : report == GPIO_CONFIG ? 5 : 2,
          .data = {report, 0, 2}};
    } else if (in.type == UHID_SET_REPORT) {
      out.type = UHID_SET_REPORT_REPLY;
      out.u.set_report_reply.id = in.u.set_report.id;
    } else if (in.type == UHID_OUTPUT && obey(in.u.output.data, out.u.input2.data)) {
      out.type = UHID_INPUT2;
      out.u.input2.size = 64;
    } else {
      continue;
    }
    if (write(fd, &out, sizeof out) < 0) return 1;
  }
  return 1;
}
