// Reads a YAML file.
import {
  isAlias,
  isCollection,
  isMap,
  isPair,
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
import { MAX_NESTING, memberPath, type Setting, type Source } from '../../../config/source.js'
import { refuse } from '../../../errors/error.js'
import type { Budget } from '../budget.js'

/** How many values a file's aliases may stand for. */
const MAX_ALIASED = 1_000_000

/** Parses, and refuses deep nesting before the library's recursion meets it. */
function documentsOf(
  text: string,
  file: string,
  budget: Budget,
  lines: LineCounter,
  fail: (offset: number, reason: string) => never,
): Document.Parsed[] {
  const parser = new Parser(lines.addNewLine)
  lines.addNewLine(0)
  const tokens = []
  for (const lexeme of new Lexer().lex(text)) {
    budget.spend(lexeme === '---' ? 'document' : 'token', 1, file)
    if (lexeme.startsWith('"')) budget.spend('quotedCharacter', lexeme.length, file)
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

/** How many nodes it has once its aliases are followed. One that holds itself is refused elsewhere. */
function sizeOf(
  node: unknown,
  targets: Map<Node, Node | undefined>,
  known = new Map<unknown, number>(),
): number {
  if (isAlias(node)) return known.get(targets.get(node)) ?? 1
  const parts = isCollection(node) ? node.items : isPair(node) ? [node.key, node.value] : []
  const size = parts.reduce<number>(
    (sum, each) => sum + sizeOf(each, targets, known),
    isPair(node) ? 0 : 1,
  )
  if ((node as Node | null)?.anchor) known.set(node, size)
  return size
}

/** Each document is a source. */
export function parseYaml(text: string, file: string, budget: Budget): Source[] {
  const lines = new LineCounter()
  const sources: Source[] = []
  const originAt = (offset: number): string => `${file}:${lines.linePos(offset).line}`
  const failAt = (offset: number, reason: string): never =>
    refuse(undefined, reason, originAt(offset))
  const fail = (node: Node, reason: string): never => failAt(node.range?.[0] ?? 0, reason)
  let nodesLeft = text.length + MAX_ALIASED

  for (const document of documentsOf(text, file, budget, lines, failAt)) {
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
    nodesLeft -= sizeOf(document.contents, targets)
    if (nodesLeft < 0)
      fail(document.contents as Node, 'The aliases stand for more than a million values.')
    const follow = (node: Node, depth: number): Node => {
      if (depth > MAX_NESTING)
        fail(node, `This nests deeper than ${MAX_NESTING}, or an alias holds itself.`)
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
      else if (depth > 0)
        settings.push(
          budget.settingAt(name, textOf(node), originAt(at.range?.[0] ?? 0), typeOf(node)),
        )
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

/** As YAML 1.2 has it, but a number only if it prints as it was typed: `007` and `1.10` stay text. */
function typeOf(node: Node | null): Setting['type'] {
  if (!isScalar(node)) return isMap(node) ? 'object' : node ? 'list' : 'nothing'
  const text = textOf(node)
  if (node.type !== 'PLAIN' || node.tag) return 'text'
  if (text === '') return node.value ? 'null' : 'nothing'
  if (/^(?:true|True|TRUE|false|False|FALSE)$/.test(text)) return 'boolean'
  return /\d/.test(text) && String(Number(text)) === text ? 'number' : undefined
}
