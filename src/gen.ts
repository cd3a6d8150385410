export * from "@effect-linux/gen"
