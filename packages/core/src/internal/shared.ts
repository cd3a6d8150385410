/**
 * State that guards the process, such as which memory a thread is using. Two copies of the library accept each other's
 * values, so they must share it. A key's value keeps its shape in every release.
 */
export const shared = <A>(key: string, make: () => A): A =>
  ((globalThis as Record<symbol, unknown>)[Symbol.for(`effect-linux/${key}`)] ??= make()) as A
