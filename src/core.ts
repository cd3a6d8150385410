export * from "@effect-linux/core"
