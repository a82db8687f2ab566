// A JSON Schema for editors. It flags nothing that the binder takes, and requires nothing, since a
// variable or another file may give it.
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { areHidden, MAX_LISTED_DEPTH, secretTest, usesIn, type ListingOptions } from './listing.js'
import { canonical, segmentsOf } from './names.js'
import { ANYTHING, type Shape } from './shapes/shape.js'
import { memberName } from './source.js'
import { BOOLEAN_WORDS, NUMBER } from './text.js'

type Schema = Record<string, unknown>

const matching = (pattern: string): Schema => ({ type: 'string', pattern })
const inAnyCase = (word: string): string =>
  word.replace(/[a-z]/g, (it) => `[${it}${it.toUpperCase()}]`)
const BLANK = [
  matching('^\\s*$'),
  { type: 'null' },
  { type: 'array', maxItems: 0 },
  { type: 'object', maxProperties: 0 },
]
const ANY_TEXT = [{ type: ['string', 'number', 'boolean'] }, ...BLANK]

/** The ways to write the value. */
function writingsOf(value: unknown): Schema[] {
  if (value === null || value === '') return BLANK
  if (typeof value === 'boolean') {
    const words = BOOLEAN_WORDS[Number(value)] as string[]
    return [
      { enum: [value, Number(value)] },
      matching(`^\\s*(?:${words.map(inAnyCase).join('|')})\\s*$`),
    ]
  }
  const text = (value as string | number | bigint).toString()
  const isTyped = String(Number(text)) === text || text === 'true' || text === 'false'
  return [{ enum: isTyped ? [text, JSON.parse(text) as unknown] : [text] }]
}

/** The keywords for an object with those members, in any of their spellings. */
function withMembers(members: readonly (readonly [string, Schema])[]): Schema {
  const names = new Set(members.map(([name]) => name))
  const patterns = members.flatMap(([name, schema]) => {
    const words = canonical(name)
    const camel = words.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())
    const snake = words.replaceAll('-', '_')
    const others = [...new Set([words, camel, snake, snake.toUpperCase()])].filter(
      (each) => /^[\w-]+$/.test(each) && !names.has(each) && canonical(each) === words,
    )
    return others.length > 0 ? [[`^(?:${others.join('|')})$`, schema] as const] : []
  })
  const patternProperties = patterns.length > 0 ? Object.fromEntries(patterns) : undefined
  return { properties: Object.fromEntries(members), patternProperties }
}

class Writer {
  readonly definitions: Record<string, Schema> = {}
  private count = 0

  constructor(private readonly isSecret: (name: string) => boolean) {}

  /** A reference, since each spelling of a member needs its schema. */
  schemaOf(shape: Shape, name: string, around: readonly unknown[] = []): Schema {
    const id = `s${this.count++}`
    this.definitions[id] = { anyOf: [...this.formsOf(shape, name, around), matching('\\$\\{')] }
    return { $ref: `#/definitions/${id}` }
  }

  /** The alternatives that a value of the shape may be. */
  private formsOf({ structure, label }: Shape, name: string, around: readonly unknown[]): Schema[] {
    if (around.includes(structure) || around.length > 2 * MAX_LISTED_DEPTH) return [{}]
    const forms = (part: Shape): Schema[] => this.formsOf(part, name, [...around, structure])
    const schema = (part: Shape, at = name): Schema =>
      this.schemaOf(part, at, [...around, structure])
    switch (structure.kind) {
      case 'text':
      case 'date':
        return ANY_TEXT
      case 'number':
      case 'bigint':
        return [{ type: 'number' }, matching(`^\\s*${NUMBER}\\s*$`)]
      case 'boolean':
        return [true, false].flatMap(writingsOf)
      case 'literal': {
        const values = structure.values.filter((each) => each !== undefined)
        return areHidden(values, this.isSecret(name)) ? [{}] : values.flatMap(writingsOf)
      }
      case 'optional':
        return [...forms(structure.shape), ...BLANK]
      case 'prepared':
        return [...forms(structure.shape), ...ANY_TEXT]
      case 'union':
        return structure.options.flatMap(forms)
      case 'intersection':
        return [{ allOf: structure.options.map((each) => schema(each)) }]
      case 'list': {
        const items = structure.items.map((each) => schema(each))
        const rest = schema(structure.rest ?? ANYTHING)
        return [{ type: 'array', items: items.length > 0 ? items : rest }, ...ANY_TEXT]
      }
      case 'object': {
        const members = [...structure.members].map(
          ([key, it]) => [key, schema(it, memberName(name, key))] as const,
        )
        const rest = structure.rest && { anyOf: [schema(structure.rest), { type: 'object' }] }
        return [{ type: 'object', ...withMembers(members), additionalProperties: rest }, ...BLANK]
      }
      default:
        return [{ description: label }]
    }
  }
}

/** The schemas, each at its path. */
function nested(all: readonly { path: readonly string[]; schema: Schema }[]): Schema {
  const own = all.filter(({ path }) => path.length === 0).map(({ schema }) => schema)
  const members = [...new Set(all.flatMap(({ path }) => path.slice(0, 1)))].map((name) => {
    const below = all
      .filter(({ path }) => path[0] === name)
      .map((it) => ({ ...it, path: it.path.slice(1) }))
    return [name, nested(below)] as const
  })
  return { ...(members.length > 0 && withMembers(members)), ...(own.length > 0 && { allOf: own }) }
}

/** A JSON Schema with which an editor completes and checks `app.yaml`. It holds no default and no secret. */
export function settingsSchema(
  registry: BeanDefinitionRegistry<unknown>,
  { secrets }: ListingOptions = {},
): Record<string, unknown> {
  const uses = usesIn(registry)
  const writer = new Writer(secretTest(uses, secrets))
  const all = uses.map(({ name, shape }) => ({
    path: name === '' ? [] : segmentsOf(name).map(({ text }) => text),
    schema: writer.schemaOf(shape, name),
  }))
  const { definitions } = writer
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    type: 'object',
    ...nested(all),
    definitions,
  }
  return JSON.parse(JSON.stringify(schema)) as Schema
}
