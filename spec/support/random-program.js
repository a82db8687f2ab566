// Random strict programs as TypeScript. Each has a registry, and calls that may or may not succeed.
import fc from 'fast-check'

const rarely = (odds) => fc.nat(odds - 1).map((n) => n === odds - 1)
const times = (count, value) => Array.from({ length: count }, () => value)

const WAYS = {
  key: (key) => `.needs(${key})`,
  optional: (key) => `.needs(h.optional(${key}))`,
  struct: (key) => `.needs(h.struct({ it: ${key} }))`,
  dependsOn: (key) => `.dependsOn(${key})`,
  setter: (key) => `.inject(${key}, () => {})`,
  provider: (key) => `.needs(h.provider(${key}))`,
  asyncProvider: (key) => `.needs(h.asyncProvider(${key}))`,
  job: (key) => `.needs(inScope('request', ${key}))`,
  contract: () => '.needs(contract)',
  group: () => '.needs(h.all(contract))',
}

const beanSpec = fc.record({
  scope: fc.constantFrom(
    ...times(4, 'singleton'),
    ...times(2, 'prototype'),
    ...times(3, 'request'),
    'session',
    'step',
  ),
  isAsync: rarely(4),
  laziness: fc.constantFrom('', '', '', '.lazy()', '.lazy()', '.lazy(false)'),
  isSupplied: rarely(3),
  runs: rarely(16),
  provides: rarely(4),
  isPrimary: rarely(3),
  hasTwin: rarely(60),
  isInModule: rarely(2),
  isExported: rarely(2),
  edges: fc.array(
    fc.record({
      to: fc.nat(99),
      goesUp: rarely(14),
      way: fc.constantFrom(...times(7, 'key'), ...Object.keys(WAYS)),
    }),
    { maxLength: 2, size: 'max' },
  ),
})

const callSpec = fc.record({
  bean: fc.nat(99),
  scopes: fc.subarray(['session', 'request', 'step']),
  supplies: fc.constantFrom('all', 'all', 'all', 'none', 'wrong'),
  method: fc.constantFrom('get', 'get', 'getAsync', 'resolver'),
  isByName: fc.boolean(),
})

export const programSpec = fc.record({
  beans: fc.array(beanSpec, { minLength: 2, maxLength: 7, size: 'max' }),
  shape: fc.constantFrom('flat', 'flat', 'module', 'import', 'child'),
  isLazyByDefault: rarely(5),
  isByAge: rarely(2),
  calls: fc.array(callSpec, { minLength: 5, maxLength: 5 }),
})

const AGES = ['singleton', 'session', 'prototype', 'request', 'step']

/** Names the beans and their needs. Most needs lead to an earlier bean, or hardly a program would start. */
function beansOf({ beans: specs, shape, isByAge }) {
  const byAge = (a, b) => AGES.indexOf(a.scope) - AGES.indexOf(b.scope)
  const beans = (isByAge ? specs.toSorted(byAge) : specs).map((spec, at) => ({
    ...spec,
    name: `b${at}`,
    isSupplied: spec.isSupplied && !['singleton', 'prototype'].includes(spec.scope),
    // The compiler does not know whether a module builds a lazy need of its own at the start.
    laziness: shape === 'module' && !spec.isInModule ? '' : spec.laziness,
    // The part that comes first needs nothing from the rest.
    isApart: shape === 'module' ? spec.isInModule : shape !== 'flat' && at < specs.length / 2,
  }))
  const mayNeed = (bean) => (other) => !bean.isApart || shape === 'module' || other.isApart
  return beans.map((bean, at) => ({
    ...bean,
    edges: (bean.isSupplied ? [] : bean.edges).flatMap(({ to, goesUp, way }) => {
      const others = (goesUp ? beans : beans.slice(0, at)).filter(mayNeed(bean))
      const target = others[to % others.length]
      if (way !== 'contract' && way !== 'group') return target ? { way, target } : []
      return shape === 'flat' || (shape === 'child' && way === 'group') ? { way } : []
    }),
  }))
}

function definitionOf({ name, scope, edges, ...bean }) {
  const made = bean.isSupplied
    ? `.supplied('${scope}')`
    : `${bean.isAsync ? '.asyncFactory(async' : '.factory('} () => ({})).scoped('${scope}')`
  return [
    `h.bean(${name})`,
    ...edges.map(({ way, target }) => WAYS[way](target?.name)),
    made,
    bean.laziness,
    bean.runs ? '.onStart(() => {})' : '',
    bean.provides ? `.provides(contract)${bean.isPrimary ? '.primary()' : ''}` : '',
    bean.hasTwin ? `, h.bean('${name}').value({ isTwin: true })` : '',
  ].join('')
}

const targetsOf = (beans) => beans.flatMap(({ edges }) => edges.flatMap((it) => it.target ?? []))
const namesOf = (beans) => [...new Set(beans.map(({ name }) => name))]
const STEP = "h.scope('step', { inside: 'request' })"

/** The registries, and the beans that a caller can name. */
function registriesOf({ shape, isLazyByDefault }, beans) {
  const apart = beans.filter(({ isApart }) => isApart)
  const rest = beans.filter(({ isApart }) => !isApart)
  // A module knows the place only of a scope that it declares itself.
  const listed = (some, ...more) =>
    `h.strict(h.registry(${[STEP, ...more, ...some.map(definitionOf)]}))`
  const piped = (registry) => `${registry}${isLazyByDefault ? '.pipe(h.lazyByDefault)' : ''}`
  if (shape === 'flat') return { app: piped(listed(rest)), visible: beans }
  if (shape === 'child') return { parent: listed(apart), app: piped(listed(rest)), visible: beans }

  const exported = [
    ...apart.filter((bean) => bean.isExported || bean.isSupplied),
    ...targetsOf(rest).filter(({ isApart }) => isApart),
  ]
  const needs = namesOf(targetsOf(apart).filter(({ isApart }) => !isApart))
  const module = `h.defineModule('m', { needs: [${needs}], exports: [${namesOf(exported)}] }, ${listed(apart)})`
  const app =
    shape === 'module'
      ? listed(rest, module)
      : `h.strict(h.registry(${STEP}, h.defineModule('n', { imports: [${module}], exports: [${namesOf(rest)}] }, ${listed(rest)})))`
  return { app, visible: [...rest, ...exported] }
}

function callOf({ bean, scopes, supplies, method, isByName }, visible) {
  const { name } = visible[bean % visible.length]
  const valuesFor = (scope) => {
    const right = visible.filter((each) => each.isSupplied && each.scope === scope)
    const given = { all: right, none: [], wrong: [...right, { name }] }[supplies]
    return namesOf(given).map((each) => `, h.supply(${each}, {})`)
  }
  const opened = scopes.map((scope) => `.openScope('${scope}'${valuesFor(scope).join('')})`)
  return `container${opened.join('')}.${method}(${isByName ? `'${name}'` : name})${method === 'resolver' ? '()' : ''}`
}

export const PRELUDE = [
  "import * as h from 'haricot'",
  "import { inScope } from 'haricot/node'",
  ...['contract', ...times(7).map((_, at) => `b${at}`)].map(
    (name) => `const ${name} = h.key('${name}').of<object>()`,
  ),
]

/** An object with a member on each line: `start`, `startSync`, and each call, which is given a container. */
export function linesOf(spec, id) {
  const { parent, app, visible } = registriesOf(spec, beansOf(spec))
  const calls = visible.length > 0 ? spec.calls.map((call) => callOf(call, visible)) : []
  const options = parent ? `, { parent: await h.start(parent${id}()) }` : ''
  return [
    `const parent${id} = () => ${parent}, app${id} = () => ${app}, start${id} = async () => h.start(app${id}()${options})`,
    `export const program${id} = { start: start${id}, startSync: async () => h.startSync(app${id}()${options}), calls: [`,
    ...calls.map((call) => `(container: Awaited<ReturnType<typeof start${id}>>) => ${call},`),
    '] }',
  ]
}
