export * as Bindings from "./Bindings.ts"
