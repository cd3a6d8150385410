export * from "./inotify.ts"
