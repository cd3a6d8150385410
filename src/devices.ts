export * from "@effect-linux/devices"
