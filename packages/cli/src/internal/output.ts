/**
 * Everything that the command prints goes through here.
 */
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"

/** Something that the user has to put right. */
export class Mistake extends Data.TaggedError("Mistake")<{ readonly message: string }> {}

/** Nobody reads the output any more, which is no error. */
export class OutputClosed extends Data.TaggedError("OutputClosed") {}

export type Printing = Effect.Effect<void, Mistake | OutputClosed>

export const mistake = (message: string): Effect.Effect<never, Mistake> => Effect.fail(new Mistake({ message }))

// What a terminal would obey or a reader be misled by, and the lone surrogates that stand for bytes that are not UTF-8.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu

const NAMED: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" }

const escaped = (found: string): string => NAMED[found] ?? `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`

/** Makes text safe for one line of a terminal. */
export const escape = (text: string): string => text.replace(UNPRINTABLE, escaped)

export const quote = (text: string): string => escape(JSON.stringify(text))

/** JSON that is also safe for a terminal: on one line, or indented. */
export const toJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, undefined, indent).split("\n").map(escape).join("\n")

export const colours = (): boolean =>
  process.stdout.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb"

const STYLES = { plain: undefined, bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const

export type Style = keyof typeof STYLES

/** Escapes text, and styles it for a terminal. */
export const paint = (style: Style, text: string): string =>
  style !== "plain" && colours() ? `\x1b[${STYLES[style]}m${escape(text)}\x1b[0m` : escape(text)

/** Lines of labels and values, with the values aligned. Rows without a value are left out. */
export const table = (rows: ReadonlyArray<readonly [string, string | number | null]>): ReadonlyArray<string> => {
  const given = rows.filter(([, value]) => value !== null)
  const width = Math.max(...given.map(([label]) => label.length))
  return given.map(([label, value]) => `${paint("dim", label.padEnd(width))}  ${escape(String(value))}`)
}

/** Writes to standard output, and waits until the system has it all, so that exiting loses nothing. */
export const write = (text: string): Printing =>
  Effect.callback((resume) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (!error) resume(Effect.void)
      else if (error.code === "EPIPE" || error.code === "ECONNRESET") resume(Effect.fail(new OutputClosed()))
      else resume(mistake(`Cannot write the output: ${error.message}`))
    })
  })

export const print = (lines: ReadonlyArray<string>): Printing => write(lines.map((line) => `${line}\n`).join(""))

/** Prints data as JSON, or else as the lines of `text`. */
export const show = (json: boolean, data: unknown, text: () => ReadonlyArray<string>): Printing =>
  print(json ? [toJson(data, 2)] : text())

/** Writes one line to standard error. */
export const note = (message: string): Effect.Effect<void> =>
  Effect.callback((resume) => {
    process.stderr.write(`effect-linux: ${escape(message)}\n`, () => resume(Effect.void))
  })
