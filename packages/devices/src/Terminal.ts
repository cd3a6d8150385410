/**
 * Terminals: ptys, serial ports and consoles. Write to one with `Sys.writeFull(terminal.fd, ...)`.
 *
 * @see https://man7.org/linux/man-pages/man2/ioctl_tty.2.html
 */
export * from "./internal/terminal/attributes.ts"
export { open, type Terminal } from "./internal/terminal/handle.ts"
export * from "./internal/terminal/lines.ts"
export * from "./internal/terminal/pty.ts"
export * from "./internal/terminal/queues.ts"
export * from "./internal/terminal/serial.ts"
export * from "./internal/terminal/window.ts"
