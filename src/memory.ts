export * from "@effect-linux/memory"
