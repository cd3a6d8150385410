import * as Data from "effect/Data"

/** The C compiler could not be started. */
export class CompilerNotFound extends Data.TaggedError("CompilerNotFound")<{
  readonly compiler: string
  readonly message: string
}> {}

/** A header is missing or does not compile, or the compiler's output cannot be used. The message has its words. */
export class CompileError extends Data.TaggedError("CompileError")<{ readonly message: string }> {}

/** An option is malformed, or names something that the headers lack. */
export class OptionError extends Data.TaggedError("OptionError")<{ readonly message: string }> {}

/** Any failure of the generator. */
export type BindingsError = CompilerNotFound | CompileError | OptionError
