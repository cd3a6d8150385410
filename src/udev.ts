export * from "@effect-linux/udev"
