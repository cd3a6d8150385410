#include <libudev.h>

/* Lists all devices `count` times, and gives how many properties they had. */
long list_devices(long count) {
  long sum = 0;
  while (count--) {
    struct udev *udev = udev_new();
    struct udev_enumerate *scan = udev_enumerate_new(udev);
    struct udev_list_entry *entry, *property;
    udev_enumerate_scan_devices(scan);
    udev_list_entry_foreach(entry, udev_enumerate_get_list_entry(scan)) {
      struct udev_device *device = udev_device_new_from_syspath(udev, udev_list_entry_get_name(entry));
      udev_list_entry_foreach(property, udev_device_get_properties_list_entry(device)) sum++;
      udev_device_unref(device);
    }
    udev_enumerate_unref(scan);
    udev_unref(udev);
  }
  return sum;
}
