// Binds settings as an application would, and describes one shape in each schema library.
import { type } from 'arktype'
import { bean, plan, registry, startSync } from 'haricot'
import { placeholders, property } from 'haricot/config'
import { loadEnvironment, textResource } from 'haricot/node'
import * as io from 'io-ts'
import * as v from 'valibot'
import { z } from 'zod'
import { z as z3 } from 'zod/v3'

/** Plain text is YAML. */
export const load = (files, options) =>
  loadEnvironment(
    Object.entries(typeof files === 'string' ? { 'app.yaml': files } : files).map(([name, text]) =>
      textResource(text, name),
    ),
    { env: {}, ...options },
  )

/** What the setting `a` binds to, or else its problems as `{ reasons }`. */
export function bindIn(environment, codec) {
  const it = bean('it')
    .needs(property('a', codec))
    .factory((value) => ({ value }))
  const app = registry(it).pipe(placeholders(environment))
  const reasons = plan(app).left?.map(({ reason }) => reason)
  return reasons ? { reasons } : startSync(app).get(it).value
}

export const bind = async (files, codec, env = {}) => bindIn(await load(files, { env }), codec)

const mapped = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, each]) => [name, change(each)]))

const likeZod = (s) => ({
  text: s.string(),
  number: s.number(),
  boolean: s.boolean(),
  literal: s.literal,
  list: s.array,
  tuple: (...items) => s.tuple(items),
  record: (values) => s.record(s.string(), values),
  union: (...options) => s.union(options),
  object: (required, optional = {}) =>
    s.object({ ...required, ...mapped(optional, (each) => s.optional(each)) }),
})

export const LIBRARIES = {
  zod: likeZod(z),
  'zod 3': likeZod(z3),
  valibot: likeZod(v),
  'io-ts': {
    ...likeZod({
      ...io,
      string: () => io.string,
      number: () => io.number,
      boolean: () => io.boolean,
    }),
    object: (required, optional = {}) => io.intersection([io.type(required), io.partial(optional)]),
  },
  arktype: {
    text: type('string'),
    number: type('number'),
    boolean: type('boolean'),
    literal: (value) => type.unit(value),
    list: (items) => items.array(),
    tuple: (...items) => type(items),
    record: (values) => type({ '[string]': values }),
    union: (...options) => options.reduce((all, each) => all.or(each)),
    object: (required, optional = {}) =>
      type({
        ...required,
        ...Object.fromEntries(Object.entries(optional).map(([name, each]) => [`${name}?`, each])),
      }),
  },
}
