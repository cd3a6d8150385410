export * from "@effect-linux/ioctl"
