export * from "@effect-linux/platform"
