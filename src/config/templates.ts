// Files that help to write an application's settings: a `.env.example`, and a JSON Schema for editors.
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { listSettings, MAX_LISTED_DEPTH, usesIn, type ListingOptions } from './listing.js'
import { segmentsOf } from './names.js'
import { isSecretName } from './secrets.js'
import type { Shape } from './shapes/shape.js'

const onOneLine = (text: string): string => text.replace(/[\n\r\u2028\u2029]+/g, ' ')

/** As a value in a `.env` file. Undefined for text that cannot be one on a single line. */
function quoted(text: string): string | undefined {
  if (/^[\w./:@,+-]*$/.test(text)) return text
  const quote = ["'", '`'].find((each) => !text.includes(each))
  const escaped = text.replace(/\$+\{/g, (marks) => marks.slice(0, -1) + marks)
  return quote && onOneLine(text) === text ? quote + escaped + quote : undefined
}

/** The text of a `.env.example`. Required variables are to be filled in, and the others are comments. */
export function envExample(
  registry: BeanDefinitionRegistry<unknown>,
  options?: ListingOptions,
): string {
  const blocks = listSettings(registry, options).map((setting) => {
    const { name, variable, type, isRequired, isSecret } = setting
    const notes = [type, isRequired ? 'required' : 'optional', ...(isSecret ? ['secret'] : [])]
    const comment = onOneLine(`# ${name}: ${notes.join(', ')}`)
    if (variable === undefined) return `${comment}\n`
    const value = isSecret || isRequired ? '' : (quoted(setting.default ?? '') ?? '')
    return `${comment}\n${isRequired ? '' : '# '}${variable}=${value}\n`
  })
  return blocks.join('\n')
}

/** The part of JSON Schema that is written here. */
interface Schema {
  type?: string | string[]
  enum?: unknown[]
  pattern?: string
  description?: string
  properties?: Record<string, Schema>
  additionalProperties?: Schema
  items?: Schema
  anyOf?: Schema[]
  allOf?: Schema[]
}

const PLACEHOLDER: Schema = { type: 'string', pattern: '\\$\\{' }
const NUMBER_AS_TEXT: Schema = { type: 'string', pattern: '^\\s*[-+.\\d]' }
const BOOLEAN_AS_TEXT: Schema = { enum: ['true', 'false', 'yes', 'no', 'on', 'off', 1, 0] }

/** Nothing is required, since a variable or another file may give it. */
function schemaOf({ structure, label }: Shape, name: string, around: readonly unknown[]): Schema {
  if (around.includes(structure) || around.length > 2 * MAX_LISTED_DEPTH) return {}
  const ofPart = (part: Shape): Schema => schemaOf(part, name, [...around, structure])
  switch (structure.kind) {
    case 'text':
      return { type: ['string', 'number', 'boolean', 'null'] }
    case 'number':
    case 'bigint':
      return { anyOf: [{ type: 'number' }, NUMBER_AS_TEXT, PLACEHOLDER] }
    case 'boolean':
      return { anyOf: [{ type: 'boolean' }, BOOLEAN_AS_TEXT, PLACEHOLDER] }
    case 'literal': {
      if (isSecretName(name, [])) return {}
      const values = structure.values.filter((each) => each !== undefined)
      const plain = values.map((each) => (typeof each === 'bigint' ? Number(each) : each))
      return { anyOf: [...(plain.length > 0 ? [{ enum: plain }] : []), PLACEHOLDER] }
    }
    case 'optional':
      return ofPart(structure.shape)
    case 'union':
      return { anyOf: structure.options.map(ofPart) }
    case 'intersection':
      return { allOf: structure.options.map(ofPart) }
    case 'list': {
      const items = [...structure.items, ...(structure.rest ? [structure.rest] : [])].map(ofPart)
      return {
        type: ['array', 'string', 'null'],
        items: items.length > 1 ? { anyOf: items } : items[0],
      }
    }
    case 'object': {
      const members = [...structure.members].map(
        ([member, each]) => [member, schemaOf(each, member, [...around, structure])] as const,
      )
      const rest = structure.rest && { anyOf: [ofPart(structure.rest), { type: 'object' }] }
      return {
        type: ['object', 'null'],
        properties: Object.fromEntries(members),
        additionalProperties: rest,
      }
    }
    default:
      return { description: label }
  }
}

/** A JSON Schema with which an editor completes and checks `app.yaml`. It holds no default and no secret. */
export function settingsSchema(registry: BeanDefinitionRegistry<unknown>): Record<string, unknown> {
  const root: Schema = { type: 'object' }
  const memberOf = (parent: Schema, name: string): Schema => {
    const members = (parent.properties ??= Object.create(null) as Record<string, Schema>)
    return (members[name] ??= {})
  }
  for (const { name, shape } of usesIn(registry)) {
    const path = name === '' ? [] : segmentsOf(name)
    const at = path.reduce((parent, { text }) => memberOf(parent, text), root)
    at.allOf = [...(at.allOf ?? []), schemaOf(shape, name, [])]
  }
  const schema = { $schema: 'http://json-schema.org/draft-07/schema#', ...root }
  return JSON.parse(JSON.stringify(schema)) as Record<string, unknown>
}
