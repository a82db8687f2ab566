// The grammar of `${name:default}`, apart from where names are looked up.

/** How placeholders are written. */
export interface PlaceholderSyntax {
  /** The default is `${`. */
  readonly prefix?: string
  /** The default is `}`. */
  readonly suffix?: string
  /** What comes before a default value. The default is `:`. */
  readonly separator?: string
  /** Whether doubling the prefix's first character, as in `$${`, makes it literal. It does by default. */
  readonly escapes?: boolean
}

export type Template = readonly (string | Placeholder)[]

export interface Placeholder {
  /** All that stands between prefix and suffix. */
  readonly inside: string
  /** The part of it before the separator. */
  readonly name: string
  readonly fallback: string | undefined
}

const OPENING: Readonly<Record<string, string>> = { '}': '{', ']': '[', ')': '(' }

/** Splits text at its outermost placeholders. As in Spring, an unclosed one is plain text. */
export function parseTemplate(text: string, syntax: PlaceholderSyntax): Template {
  const { prefix = '${', suffix = '}', separator = ':', escapes = true } = syntax
  const bracket = OPENING[suffix]
  const opening = bracket && prefix.endsWith(bracket) ? bracket : prefix
  const parts: (string | Placeholder)[] = []
  let done = 0
  for (let start = text.indexOf(prefix); start >= 0; start = text.indexOf(prefix, done)) {
    // Each pair of marks stands for one, so `$$${a}` is a dollar and a placeholder.
    while (escapes && text.startsWith(prefix, start + 1)) start++
    let marks = 0
    while (escapes && start - marks > done && text[start - marks - 1] === prefix[0]) marks++
    const literal = text.slice(done, start - Math.ceil(marks / 2))
    const from = start + prefix.length
    if (marks % 2 === 1) {
      parts.push(literal + prefix)
      done = from
      continue
    }

    let end = from
    let split = -1
    for (let depth = 0; end < text.length;) {
      if (text.startsWith(suffix, end)) {
        if (depth === 0) break
        depth--
        end += suffix.length
      } else if (text.startsWith(opening, end)) {
        depth++
        end += opening.length
      } else {
        if (depth === 0 && split < 0 && text.startsWith(separator, end)) split = end
        end++
      }
    }
    if (end >= text.length) break
    parts.push(literal, {
      inside: text.slice(from, end),
      name: text.slice(from, split < 0 ? end : split),
      fallback: split < 0 ? undefined : text.slice(split + separator.length, end),
    })
    done = end + suffix.length
  }
  return [...parts, text.slice(done)].filter((part) => part !== '')
}

/** `${NAME:-word}` and its kin. */
export interface ShellOperation {
  readonly name: string
  readonly operator: '-' | '=' | '?' | '+'
  /** With a colon, an empty variable counts as one that is not set. */
  readonly countsEmpty: boolean
  readonly word: string
}

/** Without a colon the name must be in capitals, since `${pool-size}` is the name of a setting. */
export function shellOperation(inside: string): ShellOperation | undefined {
  const [, name, colon, operator, word = ''] =
    /^([\w.]+)(:)([-=?+])(.*)$/s.exec(inside) ??
    /^([A-Z_][A-Z\d_]*)()([-=?+])(.*)$/s.exec(inside) ??
    []
  if (name === undefined) return undefined
  return { name, operator: operator as ShellOperation['operator'], countsEmpty: !!colon, word }
}
