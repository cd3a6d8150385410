/**
 * The patterns of `fnmatch` without flags, in the C locale. They are not turned into one regular expression, which
 * could take exponential time.
 */
type Token = "*" | ((character: string) => boolean)

const classes: Readonly<Record<string, RegExp>> = {
  alnum: /[0-9A-Za-z]/,
  alpha: /[A-Za-z]/,
  blank: /[ \t]/,
  cntrl: /[^ -~\x80-\u{10ffff}]/u,
  digit: /[0-9]/,
  graph: /[!-~]/,
  lower: /[a-z]/,
  print: /[ -~]/,
  punct: /[!-/:-@[-`{-~]/,
  space: /[ \t-\r]/,
  upper: /[A-Z]/,
  xdigit: /[0-9A-Fa-f]/
}

const never = (): boolean => false

/** The set that opens at `start`, and where it ends. A `[` that is never closed stands for itself. */
const bracket = (pattern: ReadonlyArray<string>, start: number): readonly [Token, number] | undefined => {
  const negated = pattern[start + 1] === "!" || pattern[start + 1] === "^"
  const first = start + (negated ? 2 : 1)
  const members: Array<(character: string) => boolean> = []
  let at = first
  const next = (): number | undefined => pattern[pattern[at] === "\\" ? (at += 2) - 1 : at++]?.codePointAt(0)
  while (at < pattern.length) {
    if (pattern[at] === "]" && at > first) {
      return [(character) => members.some((member) => member(character)) !== negated, at + 1]
    }
    const named =
      pattern[at] === "[" && pattern[at + 1] === ":"
        ? /^\[:([a-z]*):\]/.exec(pattern.slice(at, at + 16).join(""))
        : null
    if (named !== null) {
      if (!Object.hasOwn(classes, named[1]!)) return [never, pattern.length]
      members.push((character) => classes[named[1]!]!.test(character))
      at += named[0].length
      continue
    }
    const low = next()
    const isRange = pattern[at] === "-" && pattern[at + 1] !== "]" && pattern[at + 1] !== undefined
    if (isRange) at++
    const high = isRange ? next() : low
    if (low === undefined || high === undefined) return [never, pattern.length]
    members.push((character) => character.codePointAt(0)! >= low && character.codePointAt(0)! <= high)
  }
  return undefined
}

const tokenize = (text: string): Array<Token> => {
  const pattern = Array.from(text)
  const tokens: Array<Token> = []
  for (let at = 0; at < pattern.length;) {
    const set = pattern[at] === "[" ? bracket(pattern, at) : undefined
    if (set !== undefined) {
      tokens.push(set[0])
      at = set[1]
      continue
    }
    const found = pattern[at++]
    const literal = found === "\\" ? pattern[at++] : found
    tokens.push(found === "*" ? "*" : found === "?" ? () => true : (character) => character === literal)
  }
  return tokens
}

const matches = (tokens: ReadonlyArray<Token>, text: ReadonlyArray<string>): boolean => {
  let [next, star, resume] = [0, -1, 0]
  for (let at = 0; at < text.length;) {
    const token = tokens[next]
    if (token === "*") [star, resume] = [next++, at]
    else if (token?.(text[at]!) === true) [next, at] = [next + 1, at + 1]
    else if (star === -1) return false
    else [next, at] = [star + 1, ++resume]
  }
  while (tokens[next] === "*") next++
  return next === tokens.length
}

/** Whether a pattern matches only itself. */
export const isLiteral = (pattern: string): boolean => !/[*?[\\]/.test(pattern)

export const glob = (pattern: string): ((text: string) => boolean) => {
  if (isLiteral(pattern)) return (text) => text === pattern
  const tokens = tokenize(pattern)
  return (text) => matches(tokens, Array.from(text))
}

export const anyGlob = (patterns: ReadonlyArray<string>): ((text: string) => boolean) => {
  const tests = patterns.map(glob)
  return (text) => tests.some((test) => test(text))
}
