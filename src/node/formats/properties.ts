import { Properties } from 'properties-file/parser'
import type { Source } from '../../config/source.js'
import { refuse } from '../../errors/error.js'
import { lineAt } from '../decode.js'

/** An unescaped `\u` without its four digits, outside a comment. */
const BROKEN_ESCAPE = /^(?![ \t]*[#!])(?:[^\\\n]|\\[^u\n]|\\u[\da-fA-F]{4})*\\u(?![\da-fA-F]{4})/m

export function parseProperties(text: string, file: string): Source {
  try {
    const settings = new Properties(text).nodes.flatMap((node) =>
      node.type === 'property'
        ? { name: node.key, text: node.value, origin: `${file}:${node.startingLineNumber}` }
        : [],
    )
    return { kind: 'properties', settings }
  } catch {
    // The parser's own message quotes the line, which may be a secret.
    const line = lineAt(text, BROKEN_ESCAPE.exec(text)?.index ?? 0)
    refuse(
      undefined,
      'A \\u needs four hexadecimal digits. In a path, write \\\\ or /.',
      `${file}:${line}`,
    )
  }
}
