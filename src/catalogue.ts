export * from "@effect-linux/ioctl/catalogue"
