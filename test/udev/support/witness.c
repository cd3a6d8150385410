// Prints what libudev says, as one line of JSON for each answer. Bytes past ASCII are written as Latin-1.
#include <fnmatch.h>
#include <libudev.h>
#include <linux/filter.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

static struct udev *udev;

static void text(const char *s) {
  if (!s) return (void)fputs("null", stdout);
  putchar('"');
  for (const unsigned char *c = (const unsigned char *)s; *c; c++)
    printf(*c < ' ' || *c > '~' || *c == '"' || *c == '\\' ? "\\u%04x" : "%c", *c);
  putchar('"');
}

static void list(struct udev_list_entry *first, int values) {
  struct udev_list_entry *entry;
  putchar('[');
  udev_list_entry_foreach(entry, first) {
    if (entry != first) putchar(',');
    text(udev_list_entry_get_name(entry));
    if (values) putchar(','), text(udev_list_entry_get_value(entry));
  }
  putchar(']');
}

#define TEXT(name) (fputs("\"" #name "\":", stdout), text(udev_device_get_##name(d)), putchar(','))
#define LIST(key, name, values) (fputs(",\"" key "\":", stdout), list(udev_device_get_##name##_list_entry(d), values))

static void device(struct udev_device *d) {
  if (!d) return (void)puts("null");
  putchar('{');
  TEXT(syspath), TEXT(devpath), TEXT(sysname), TEXT(sysnum), TEXT(subsystem), TEXT(devtype), TEXT(driver);
  TEXT(devnode), TEXT(action);
  printf("\"devnum\":\"%llu\",", (unsigned long long)udev_device_get_devnum(d));
  printf("\"seqnum\":\"%llu\",", udev_device_get_seqnum(d));
  printf("\"initialized\":%s", udev_device_get_is_initialized(d) > 0 ? "true" : "false");
  LIST("properties", properties, 1), LIST("devlinks", devlinks, 0), LIST("tags", tags, 0);
  LIST("currentTags", current_tags, 0);
  puts("}");
  udev_device_unref(d);
}

#define IS(word) (strcmp(*argv, word) == 0)

static struct udev_list_entry *enumerate(char **argv) {
  struct udev_enumerate *e = udev_enumerate_new(udev);
  for (; *argv; argv += 2) {
    char *value = strchr(argv[1], '=');
    if (value) *value++ = 0;
    if (IS("subsystem")) udev_enumerate_add_match_subsystem(e, argv[1]);
    else if (IS("nosubsystem")) udev_enumerate_add_nomatch_subsystem(e, argv[1]);
    else if (IS("sysname")) udev_enumerate_add_match_sysname(e, argv[1]);
    else if (IS("property")) udev_enumerate_add_match_property(e, argv[1], value);
    else if (IS("attribute")) udev_enumerate_add_match_sysattr(e, argv[1], value);
    else if (IS("noattribute")) udev_enumerate_add_nomatch_sysattr(e, argv[1], value);
    else if (IS("tag")) udev_enumerate_add_match_tag(e, argv[1]);
    else if (IS("parent")) udev_enumerate_add_match_parent(e, udev_device_new_from_syspath(udev, argv[1]));
    else if (IS("initialized")) udev_enumerate_add_match_is_initialized(e);
    else if (IS("pseudo")) return udev_enumerate_scan_subsystems(e), udev_enumerate_get_list_entry(e);
    else exit(2);
  }
  udev_enumerate_scan_devices(e);
  return udev_enumerate_get_list_entry(e);
}

// The constants in the socket filter that libudev makes for a subsystem, a devtype and a tag.
static void hashes(char **argv) {
  struct udev_monitor *m = udev_monitor_new_from_netlink(udev, "udev");
  struct sock_filter program[64];
  socklen_t count = 64;
  udev_monitor_filter_add_match_subsystem_devtype(m, argv[0], argv[0]);
  udev_monitor_filter_add_match_tag(m, argv[0]);
  udev_monitor_filter_update(m);
  if (getsockopt(udev_monitor_get_fd(m), SOL_SOCKET, SO_GET_FILTER, program, &count) < 0) exit(3);
  printf("[%u,%u,%u]\n", program[11].k, program[4].k, program[7].k);
  udev_monitor_unref(m);
}

static void one(const char *what, char **argv) {
  if (!strcmp(what, "id")) return device(udev_device_new_from_device_id(udev, *argv));
  if (!strcmp(what, "hashes")) return hashes(argv);
  struct udev_device *d = udev_device_new_from_syspath(udev, *argv);
  if (!strcmp(what, "syspath")) return device(d);
  if (!strcmp(what, "parent")) return device(udev_device_ref(udev_device_get_parent(d)));
  struct udev_list_entry *first = udev_device_get_sysattr_list_entry(d), *entry;
  if (!strcmp(what, "names")) return list(first, 0), (void)puts("");
  if (strcmp(what, "values")) exit(2);
  putchar('[');
  udev_list_entry_foreach(entry, first) {
    if (entry != first) putchar(',');
    text(udev_list_entry_get_name(entry)), putchar(',');
    text(udev_device_get_sysattr_value(d, udev_list_entry_get_name(entry)));
  }
  puts("]");
}

int main(int argc, char **argv) {
  struct udev_list_entry *entry;
  if (argc < 2) return 2;
  udev = udev_new();
  argv++;
  if (IS("enumerate")) {
    udev_list_entry_foreach(entry, enumerate(argv + 1))
      device(udev_device_new_from_syspath(udev, udev_list_entry_get_name(entry)));
  } else if (IS("environment")) device(udev_device_new_from_environment(udev));
  else if (IS("fnmatch")) for (argv++; *argv; argv += 2) puts(fnmatch(argv[0], argv[1], 0) ? "false" : "true");
  else for (char **next = argv + 1; *next; next++) one(*argv, next);
  return 0;
}
