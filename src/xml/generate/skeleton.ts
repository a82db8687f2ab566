// Writes the options for some files as TypeScript. A name from a file is only ever a string in it.
import { isForbidden } from '../../config/assign.js'
import { findResources, type Location, type ResourceOptions } from '../../node/resources/locate.js'
import type { Resource } from '../../node/resources/resource.js'
import { likelyConfigurer, own } from '../catalogue.js'
import { Documents } from '../documents.js'
import type { ConfigurerEntry } from '../options.js'
import { parseXml, type XmlElement } from '../parse/element.js'
import { newRead } from '../read.js'
import { CONFIGURER_OPTIONS } from '../settings/configurers.js'
import { Usage, type Call, type ClassUsage, type Guess } from './usage.js'

const quoted = (text: string): string => JSON.stringify(text)

/** As a key of an object, or a member of a class. Only brackets keep `__proto__` an ordinary key. */
const keyOf = (name: string): string =>
  name === '__proto__' ? `[${quoted(name)}]` : /^[a-z]\w*$/i.test(name) ? name : quoted(name)

const inComment = (text: string): string => quoted(text).replace(/[\u2028\u2029]/g, ' ')

const listing = (heading: string, names: readonly string[]): string[] =>
  names.length > 0
    ? [`// ${heading}`, ...names.toSorted().map((name) => `//   ${inComment(name)}`)]
    : []

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`)

const block = (head: string, lines: readonly string[], tail = '},'): string[] =>
  lines.length === 0 ? [head + tail] : [head, ...indented(lines), tail]

function codecOf(guess: Guess | undefined): string {
  if (guess === undefined || guess === 'any') return 'undefined'
  return guess.endsWith('[]') ? `t.array(${codecOf(guess.slice(0, -2) as Guess)})` : `t.${guess}`
}

const typeOf = (guess: Guess | undefined): string =>
  guess === undefined || guess === 'any' ? 'unknown' : guess

function signatureOf({ args, properties, isAutowired }: Call): string[] {
  const places = Array.from(
    args,
    (each, at) => `${keyOf(each?.name ?? `argument${at}`)}: ${codecOf(each?.guess)},`,
  )
  const slots = [...properties].map(([name, guess]) => `${keyOf(name)}: ${codecOf(guess)},`)
  return [
    ...(places.length > 0 || isAutowired ? block('args: {', places) : []),
    ...(slots.length > 0 ? block('properties: {', slots) : []),
  ]
}

function classOf(
  className: string,
  { constructs, methods, statics, constants }: ClassUsage,
): string[] {
  const todo = (name: string): string => `{ return todo(${quoted(`${className}.${name}`)}) }`
  const method = (name: string): string =>
    `${keyOf(name)}(..._args: unknown[]): unknown ${todo(name)}`
  const isStatic = (name: string): boolean =>
    name === 'valueOf' || !(isForbidden(name) || name in Function.prototype)
  const isField = (name: string): boolean =>
    !isForbidden(name) && !methods.has(name) && !name.includes('.')
  const isFactoryBean =
    className.endsWith('FactoryBean') && !methods.has('getObject') && statics.size === 0
  // An empty stub of a sorted collection would lose its items without a word.
  const body = className.startsWith('java.util.') ? todo('constructor') : '{}'
  return block('class: class {', [
    ...[...constructs.properties]
      .filter(([name]) => isField(name))
      .map(([name, guess]) => `${keyOf(name)}?: ${typeOf(guess)};`),
    ...(constructs.args.length > 0 ? [`constructor(..._args: unknown[]) ${body}`] : []),
    ...[...methods.keys()].filter((name) => !isForbidden(name)).map(method),
    ...(isFactoryBean ? [`getObject(): unknown ${todo('getObject')}`] : []),
    ...[...statics.keys()].filter(isStatic).map((name) => `static ${method(name)}`),
    ...[...constants]
      .filter((name) => isStatic(name) && !statics.has(name))
      .map((name) => `static get ${keyOf(name)}(): unknown ${todo(name)}`),
  ])
}

function entryOf(className: string, usage: ClassUsage, configurer: string | undefined): string[] {
  const head = `${className === '__proto__' ? keyOf(className) : quoted(className)}: {`
  if (configurer) {
    const others = [...usage.constructs.properties].filter(
      ([name]) => !CONFIGURER_OPTIONS.includes(name),
    )
    return block(head, [
      `configurer: ${quoted(configurer)},`,
      ...signatureOf({ args: [], properties: new Map(others) }),
    ])
  }
  const methods = [...new Map([...usage.methods, ...usage.statics])].flatMap(([name, call]) => {
    const lines = call ? signatureOf(call) : []
    return lines.length > 0 ? block(`${keyOf(name)}: {`, lines) : []
  })
  return block(head, [
    ...classOf(className, usage),
    ...signatureOf(usage.constructs),
    ...(methods.length > 0 ? block('methods: {', methods) : []),
  ])
}

const beansIn = ({ children }: XmlElement): XmlElement[] =>
  children.flatMap((child) => (child.name === 'bean' ? child : beansIn(child)))

/**
 * TypeScript that exports `classes`, `handlers` and `ignore` for the files, under any profile. With them the
 * files can be read. Its comments name the beans and settings that are still to be supplied.
 */
export async function xmlClasses(
  locations: Location | readonly Location[],
  options: ResourceOptions = {},
): Promise<string> {
  const configurers: Record<string, ConfigurerEntry> = {}
  const read = newRead({ ...options, classes: configurers, env: {} })
  const { problems, grammar } = read
  const files = await problems.each([locations].flat(), (each) => findResources(each, options))
  await problems.each(files, parseXml)
  problems.conclude('read the XML')
  const documents = new Documents(read, true)
  for (const file of files) await documents.readFile(file)
  const reader = documents.reader(new Map(), files[0] as Resource)
  for (const element of grammar.foreign.keys())
    for (const each of beansIn(element)) reader.bean(each)
  // Without an imported file the list would be incomplete, but settings only improve the guesses.
  const unread = documents.unread.map((each) => `// Not read: ${inComment(each)}`)
  for (const written of documents.everyBean.keys()) {
    const { className = '', properties } = documents.inheritance.merge(written) ?? written
    const given = [...properties].filter(
      ([it]) => it !== 'order' && CONFIGURER_OPTIONS.includes(it),
    )
    // An ordinary class may have such a name, and a property such as `locations`.
    const isTold = /Placeholder|PropertyOverride|\.properties|classpath\*?:/i.test(
      className.replace(/.*\./, '') + JSON.stringify(given),
    )
    const configurer = given.length > 0 && isTold && likelyConfigurer(className)
    if (configurer) configurers[className] = { configurer }
  }
  await documents.finish()
  const usage = new Usage(read, documents)

  const foreign = [...grammar.foreign]
  const handled = new Set(
    foreign
      .filter(([{ attributes }, isValue]) => isValue || attributes.has('id'))
      .map(([{ name }]) => name),
  )
  const ids = new Set(foreign.map(([{ attributes }]) => attributes.get('id')))
  const undefinedBeans = [...usage.beanNames].filter(
    (name) => !documents.find(name) && !documents.aliases.has(name) && !ids.has(name),
  )
  const ignored = new Set(foreign.map(([{ name }]) => name).filter((name) => !handled.has(name)))
  if (usage.hasExpressions) ignored.add('#{}')
  const handlerOf = (name: string): string =>
    `${quoted(name)}: ({ attributes }) => bean(attributes.get("id") ?? ${quoted(name)}).factory(() => todo(${quoted(name)})),`
  const classes = block(
    'export const classes: XmlOptions["classes"] = {',
    [...usage.classes]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([name, each]) => entryOf(name, each, own(configurers, name)?.configurer)),
    '}',
  )
  const handlers = block(
    'export const handlers: XmlOptions["handlers"] = {',
    [...handled].sort().map(handlerOf),
    '}',
  )
  const uses = (pattern: RegExp): boolean =>
    [...classes, ...handlers].some((line) => pattern.test(line))
  return [
    '// Options for readXml. Put a real class in the place of each, and check the codecs: they are guesses.',
    ...unread,
    ...listing(
      'The files use these beans, but do not define them. Add them to the registry:',
      undefinedBeans,
    ),
    ...listing(
      'No file that was found gives these settings. Pass them in the option environment:',
      [...usage.unsetNames],
    ),
    ...(handled.size > 0 ? ['import { bean } from "haricot"'] : []),
    'import type { XmlOptions } from "haricot/xml"',
    ...(uses(/: t\./) ? ['import * as t from "io-ts"'] : []),
    '',
    ...(uses(/todo\(/)
      ? [
          'function todo(name: string): never {',
          '  throw new Error(`${name} is not written yet.`)',
          '}',
          '',
        ]
      : []),
    ...classes,
    '',
    '// Each of these elements stands for a bean.',
    ...handlers,
    '',
    '// These have no effect here. Give a handler for any that the application needs.',
    ...block(
      'export const ignore: string[] = [',
      [...ignored].sort().map((name) => `${quoted(name)},`),
      ']',
    ),
    '',
  ].join('\n')
}
