// Reads a `.properties` file, as Java does.
import { Properties, type PropertiesNode } from 'properties-file/parser'
import type { Setting, Source } from '../../../config/source.js'
import { refuse } from '../../../errors/error.js'
import { lineAt } from '../../resources/decode.js'
import { Budget } from '../budget.js'

/** An unescaped `\u` without its four digits, outside a comment. */
const BROKEN_ESCAPE = /^(?![ \t]*[#!])(?:[^\\\n]|\\[^u\n]|\\u[\da-fA-F]{4})*\\u(?![\da-fA-F]{4})/m

/** As in Spring Boot, a line `#---` or `!---` begins another document, unless it is part of a comment. */
function isSeparator(node: PropertiesNode, before: PropertiesNode | undefined): boolean {
  if (node.type !== 'comment' || !/^[#!]---\s*$/.test(node.rawLine)) return false
  return before?.type !== 'comment' || before.delimiter !== node.delimiter
}

/** Each document is a source. */
export function parsePropertiesDocuments(
  text: string,
  file: string,
  budget = new Budget(),
): Source[] {
  const documents: Setting[][] = [[]]
  const nodes = nodesOf(text, file)
  for (const [at, node] of nodes.entries())
    if (isSeparator(node, nodes[at - 1])) documents.push([])
    else if (node.type === 'property') {
      const origin = `${file}:${node.startingLineNumber}`
      const setting = { name: node.key, text: node.value, origin }
      budget.spendOnSetting(setting)
      documents.at(-1)?.push(setting)
    }
  return documents.map((settings) => ({ kind: 'properties', settings }))
}

export const parseProperties = (text: string, file: string): Source => ({
  kind: 'properties',
  settings: parsePropertiesDocuments(text, file).flatMap(({ settings }) => settings),
})

function nodesOf(text: string, file: string): readonly PropertiesNode[] {
  try {
    return new Properties(text).nodes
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
