export * from "@effect-linux/testing"
