// Reads a YAML file.
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  Composer,
  visit,
  type Document,
  type Node,
  type YAMLMap,
} from 'yaml'
import {
  MAX_NESTING,
  memberPath,
  settingAt,
  type Setting,
  type Source,
} from '../../../config/source.js'
import { refuse } from '../../../errors/error.js'

/** How many values a file's aliases may stand for. */
const MAX_ALIASED = 1_000_000

/** Parses, and refuses deep nesting before the library's recursion meets it. */
function documentsOf(
  text: string,
  lines: LineCounter,
  fail: (offset: number, reason: string) => never,
): Document.Parsed[] {
  const parser = new Parser(lines.addNewLine)
  lines.addNewLine(0)
  const tokens = []
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme))
    if (parser.stack.length > MAX_NESTING + 2)
      fail(parser.offset, `This nests deeper than ${MAX_NESTING}.`)
  }
  // Its check for repeated keys is quadratic, so that is done while reading.
  return [
    ...new Composer({ schema: 'failsafe', uniqueKeys: false, resolveKnownTags: false }).compose([
      ...tokens,
      ...parser.end(),
    ]),
  ]
}

/** The node that each alias stands for: the latest with that anchor. */
function aliasTargets(document: Document): Map<Node, Node | undefined> {
  const anchors = new Map<string, Node>()
  const targets = new Map<Node, Node | undefined>()
  visit(document, {
    Node(_, node) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source))
      else if (node.anchor) anchors.set(node.anchor, node)
    },
  })
  return targets
}

/** Every scalar stays text. Each document is a source. */
export function parseYaml(text: string, file: string): Source[] {
  const lines = new LineCounter()
  const sources: Source[] = []
  const originAt = (offset: number): string => `${file}:${lines.linePos(offset).line}`
  const failAt = (offset: number, reason: string): never =>
    refuse(undefined, reason, originAt(offset))
  const fail = (node: Node, reason: string): never => failAt(node.range?.[0] ?? 0, reason)
  let budget = text.length + MAX_ALIASED

  for (const document of documentsOf(text, lines, failAt)) {
    // Only the code is passed on: the library's message may quote a secret.
    for (const { code, pos } of [
      ...document.errors,
      ...document.warnings.filter(
        (each) => each.code === 'TAG_RESOLVE_FAILED' && text[each.pos[0] + 1] !== '!',
      ),
    ])
      failAt(
        pos[0],
        `This is not valid YAML: ${code.toLowerCase().replaceAll('_', ' ')}. Check the indentation, and quote text that has special characters.`,
      )
    const settings: Setting[] = []
    sources.push({ kind: 'properties', settings })
    const targets = aliasTargets(document)
    const follow = (node: Node, depth: number): Node => {
      if (depth > MAX_NESTING)
        fail(node, `This nests deeper than ${MAX_NESTING}, or an alias holds itself.`)
      if (budget < 0) fail(node, 'The aliases stand for more than a million values.')
      budget--
      return isAlias(node)
        ? (targets.get(node) ?? fail(node, 'This alias has no anchor. If it is text, quote it.'))
        : node
    }

    /** Its own keys win over merged ones, and an earlier merge over a later. */
    const entriesOf = (
      map: YAMLMap,
      depth: number,
    ): Map<string, [key: Node, value: Node | null]> => {
      const entries = new Map<string, [Node, Node | null]>()
      const merges: Node[] = []
      for (const pair of map.items) {
        const [key, value] = [follow((pair.key ?? map) as Node, depth), pair.value as Node | null]
        if (!isScalar(key))
          return fail(key, 'A key must be plain text. Quote a value that begins with {.')
        const name = String(key.value)
        if (name === '<<' && key.type === 'PLAIN' && value) merges.push(follow(value, depth))
        else if (entries.has(name)) fail(key, `The key '${name}' comes twice. Remove one.`)
        else entries.set(name, [key, value])
      }
      for (const merge of merges.flatMap((each) =>
        isSeq(each) ? (each.items as Node[]) : [each],
      )) {
        const merged = follow(merge, depth)
        if (!isMap(merged)) return fail(merge, 'Only a map can be merged with <<.')
        for (const [name, entry] of entriesOf(merged, depth + 1))
          if (!entries.has(name)) entries.set(name, entry)
      }
      return entries
    }
    const add = (name: string, at: Node, given: Node | null, depth: number): void => {
      const node = given && follow(given, depth)
      if (isMap(node) && node.items.length > 0)
        for (const [member, [key, value]] of entriesOf(node, depth))
          add(memberPath(name, member), key, value, depth + 1)
      else if (isSeq(node) && node.items.length > 0)
        (node.items as Node[]).forEach((item, index) =>
          add(memberPath(name, index), item, item, depth + 1),
        )
      else if (depth > 0) settings.push(settingAt(name, textOf(node), originAt(at.range?.[0] ?? 0)))
    }

    const root = document.contents as Node | null
    if (isMap(root)) add('', root, root, 0)
    else if (root && (isSeq(root) || textOf(root) !== ''))
      fail(root, 'Expected a map of settings, with lines like "name: value".')
  }
  return sources
}

const textOf = (node: Node | null): string =>
  !isScalar(node) || (node.type === 'PLAIN' && /^(?:~|null|Null|NULL)$/.test(String(node.value)))
    ? ''
    : String((node.value as string | null) ?? '')
