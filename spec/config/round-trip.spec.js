// For random shapes and values, each library gives the value that was written, in each format.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { stringify } from 'yaml'
import { bind, LIBRARIES } from '../support/settings.js'

const MEMBERS = ['host', 'poolSize', 'tls', 'retryAfter', 'zone']
/** A variable can spell only the first kind. */
const KEYS = {
  plain: ['eu', 'us', 'x1', '404', '0'],
  odd: [
    'eu',
    'EU',
    'com.shop',
    'com',
    'com.shop.host',
    '0',
    '404',
    '/api',
    'a b',
    'user_id',
    'userId',
  ],
}

/** Each shape has its codec in any library, and its values for some keys. */
const scalar = (name, values) => ({ name, codec: (library) => library[name], values: () => values })
const text = scalar(
  'text',
  fc.constantFrom('x', '007', 'true', '1.10', 'a,b', 'é €', '[1]', '#x', ''),
)
const number = scalar('number', fc.constantFrom(0, 1, -4, 1.5, 9000))
const boolean = scalar('boolean', fc.boolean())
const literal = (value) => ({
  name: `'${value}'`,
  codec: (library) => library.literal(value),
  values: () => fc.constant(value),
})
const compound = (kind, parts, values) => ({
  name: `${kind}(${parts.map(({ name }) => name).join(', ')})`,
  codec: (library) => library[kind](...parts.map(({ codec }) => codec(library))),
  values: (keys) =>
    values(
      parts.map((each) => each.values(keys)),
      keys,
    ),
})
const list = (item) => compound('list', [item], ([each]) => fc.array(each, { maxLength: 3 }))
const tuple = (items) => compound('tuple', items, (all) => fc.tuple(...all))
const union = (...options) => compound('union', options, (all) => fc.oneof(...all))
const record = (item) =>
  compound('record', [item], ([each], keys) =>
    fc.dictionary(fc.constantFrom(...keys), each, { maxKeys: 3, noNullPrototype: true }),
  )
function object(members, requiredCount) {
  const pick = (entries, change) =>
    Object.fromEntries(entries.map(([key, it]) => [key, change(it)]))
  const [required, optional] = [members.slice(0, requiredCount), members.slice(requiredCount)]
  const codecs = (entries, library) => pick(entries, ({ codec }) => codec(library))
  return {
    name: `{${members.map(([key, { name }], at) => `${key}${at < requiredCount ? '' : '?'}: ${name}`)}}`,
    codec: (library) => library.object(codecs(required, library), codecs(optional, library)),
    values: (keys) =>
      fc.record(
        pick(members, ({ values }) => values(keys)),
        { requiredKeys: required.map(([key]) => key), noNullPrototype: true },
      ),
  }
}

function shapes(depth) {
  const scalars = fc.constantFrom(
    text,
    number,
    boolean,
    union(number, literal('auto')),
    union(boolean, number),
  )
  if (depth === 0) return scalars
  const part = shapes(depth - 1)
  const members = fc.uniqueArray(fc.tuple(fc.constantFrom(...MEMBERS), part), {
    selector: ([key]) => key,
    minLength: 1,
    maxLength: 3,
  })
  const ofKind = (kind, rest) => object([['kind', literal(kind)], ...rest], 2)
  return fc.oneof(
    scalars,
    part.map(list),
    part.map(record),
    fc.array(part, { minLength: 1, maxLength: 2 }).map(tuple),
    fc.tuple(members, fc.nat(3)).map(([all, required]) => object(all, required)),
    members.map((all) => union(boolean, object(all, 1))),
    fc.tuple(members, members).map(([a, b]) => union(ofKind('disk', a), ofKind('cloud', b))),
    part.map((item) => union(number, list(item))),
  )
}

function leaves(value, path) {
  const entries = Array.isArray(value)
    ? [...value.entries()]
    : typeof value === 'object' && Object.entries(value)
  if (!entries?.length) return [[path, entries ? '' : String(value)]]
  return entries.flatMap(([key, each]) => leaves(each, [...path, key]))
}

const propertyName = (path) =>
  path
    .map((key, at) =>
      at === 0 ? key : /^\w+$/.test(key) && typeof key === 'string' ? `.${key}` : `[${key}]`,
    )
    .join('')
const variableName = (path) =>
  path
    .join('_')
    .replace(/(?<=[a-z])(?=[A-Z])/g, '_')
    .toUpperCase()

const FORMATS = {
  yaml: [KEYS.odd, (value) => [stringify({ a: value }, { aliasDuplicateObjects: false }), {}]],
  properties: [
    KEYS.odd.filter((key) => key !== 'com.shop.host'),
    (value) => {
      const lines = leaves(value, ['a']).map(
        ([path, it]) => `${propertyName(path).replaceAll(' ', '\\ ')}=${it}`,
      )
      return [{ 'app.properties': lines.join('\n') }, {}]
    },
  ],
  variables: [
    KEYS.plain,
    (value) => [
      '',
      Object.fromEntries(leaves(value, ['a']).map(([path, it]) => [variableName(path), it])),
    ],
  ],
}

/** Two paths that flatten to one name are one setting, and no format can hold both. */
const isWritable = (value) => {
  const names = leaves(value, []).map(([path]) => path.join('.'))
  return new Set(names).size === names.length
}

for (const [format, [keys, write]] of Object.entries(FORMATS))
  t.test(
    `a value written as ${format} is the value that each library gives`,
    { timeout: 0 },
    (t) => {
      const cases = shapes(3).chain((shape) =>
        fc.record({
          shape: fc.constant({ ...shape, toString: () => shape.name }),
          value: shape.values(keys),
        }),
      )
      const check = async ({ shape, value }) => {
        fc.pre(isWritable(value))
        const [files, env] = write(value)
        for (const [name, library] of Object.entries(LIBRARIES))
          assert.deepEqual(
            await bind(files, shape.codec(library), env),
            value,
            `${name}: ${shape.name}`,
          )
      }
      const options = {
        seed: Number(process.env.SEED ?? 1),
        numRuns: Number(process.env.RUNS ?? 150),
      }
      return t.resolves(
        fc.assert(fc.asyncProperty(cases, check), { ...options, includeErrorInReport: true }),
      )
    },
  )
