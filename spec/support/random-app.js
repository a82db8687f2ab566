// Random applications that use every feature together, for the laws in container/laws.spec.js.
import fc from 'fast-check'
import * as h from 'haricot'
import { inScope } from 'haricot/node'
import { ref, tick } from './helpers.js'

/** From the longest to the shortest. */
export const SCOPES = ['singleton', 'tenant', 'session', 'request']
const rarely = (odds) => fc.nat(odds - 1).map((n) => n === odds - 1)
const mostly = (usual, ...others) =>
  fc.oneof(
    { weight: 2, arbitrary: fc.constant(usual) },
    { weight: 1, arbitrary: fc.constantFrom(...others) },
  )

const HELD = ['key', 'optional', 'struct', 'all', 'alias', 'contract', 'inner', 'setter', 'factory']
const DEFERRED = ['provider', 'proxy', 'current', 'inScope']

const beanSpec = fc.record({
  scope: fc.constantFrom(...SCOPES, 'prototype', 'prototype'),
  shape: mostly('object', 'undefined', 'factoryBean'),
  isLazy: fc.boolean(),
  hasHooks: fc.boolean(),
  awaits: mostly('', 'factory', 'bracket', 'init', 'destroy', 'onStart', 'onStop'),
  runs: mostly('', 'onStart', 'onStop', 'both', 'both'),
  fails: fc.option(
    fc.record({
      in: fc.constantFrom('factory', 'init', 'destroy', 'onStart', 'onStop'),
      on: fc.nat(3),
    }),
    { freq: 2 },
  ),
  edges: fc.array(fc.record({ to: fc.nat(), by: fc.constantFrom(...HELD, ...DEFERRED) }), {
    maxLength: 3,
  }),
  company: mostly('', 'delegate', 'default', 'twin', 'wrapper', 'fake', 'unused fake'),
  events: mostly('', 'publishes', 'listens'),
  isWide: rarely(12),
  isInParent: rarely(3),
})

export const beanSpecs = fc.array(beanSpec, { minLength: 1, maxLength: 9, size: 'max' })

const PING = h.event('ping').of()

/** More prototypes than generated code inlines. */
const fillers = Array.from({ length: 50 }, (_, at) =>
  h
    .bean(`filler${at}`)
    .factory(() => at)
    .scoped('prototype')
    .provides(ref('filler'))
    .order(at),
)

/** What the current scopes were supplied with, as a singleton's providers see it. */
const peek = h
  .bean('peek')
  .needs(...SCOPES.slice(1).map((scope) => h.provider(ref(`${scope}Id`))))
  .factory(
    (...ids) =>
      () =>
        ids.map((id) => attempt(id)),
  )

const ids = SCOPES.slice(1).map((scope) => h.bean(`${scope}Id`).supplied(scope))

function attempt(get) {
  try {
    return get()
  } catch (error) {
    return error.problems[0]._tag
  }
}

/** The plan refuses such a bracket as a job's own need. */
const outlastsAJob = ({ awaits, scope }) => awaits === 'bracket' && !/request|prototype/.test(scope)

function dependency({ to, by }, specs) {
  const key = ref(`b${to}`)
  const ways = {
    optional: () => h.optional(key),
    struct: () => h.struct({ field: key }),
    all: () => h.all(ref(`contract${to}`)),
    alias: () => ref(`alias${to}`),
    contract: () => ref(`contract${to}`),
    inner: () =>
      h.inner(
        h
          .bean()
          .needs(key)
          .factory((field) => ({ field })),
      ),
    factory: () => (specs[to].shape === 'factoryBean' ? ref(`&alias${to}`) : key),
    provider: () => h.provider(key),
    current: () => h.current(key),
    inScope: () => inScope('request', key, ref('requestId')),
    proxy: () => (specs[to].shape === 'undefined' ? h.provider(key) : h.scopedProxy(key)),
  }
  return ways[by]?.() ?? key
}

/** The instances within the value of a held dependency. */
const instancesIn = (value) =>
  [value && 'field' in value ? value.field : value].flat().filter(Boolean)

const instancesBelow = ({ holds }) => holds.flatMap((each) => [each, ...instancesBelow(each)])

/**
 * The definitions and post-processors for the specs, and the record of what their beans do. An edge
 * leads to an earlier bean, and is left out where that would be a captive.
 */
export function randomApp(specs, { withFailures = false, withPeeks = false } = {}) {
  const [log, instances, services, faults] = [[], [], [], []]
  const shortest = []
  const inParent = specs.map((_, at) => specs.slice(0, at + 1).every((spec) => spec.isInParent))
  const layers = [true, false].map(() => ({ items: [], steps: [] }))
  const common = [h.scope('tenant', { around: 'session' }), ...ids, peek, ...fillers]
  /** For each spec, its definitions and post-processors, and the names that those need. */
  const parts = []
  layers[0].items.push(...common)

  specs.forEach((spec, at) => {
    const name = `b${at}`
    const [items, steps] = [[], []]
    const own = spec.scope === 'prototype' ? Infinity : SCOPES.indexOf(spec.scope)
    const edges = (at === 0 ? [] : spec.edges)
      .map(({ to, by }) => ({ to: to % at, by }))
      .filter(({ to, by }) => by !== 'inScope' || !outlastsAJob(specs[to]))
      .filter(({ to, by }) => DEFERRED.includes(by) || shortest[to] <= own)
    const held = edges.filter(({ by }) => HELD.includes(by))
    shortest[at] = own < Infinity ? own : Math.max(0, ...held.map(({ to }) => shortest[to]))

    const calls = { factory: 0, init: 0, destroy: 0, onStart: 0, onStop: 0 }
    const stage = (phase, body) => {
      const run = (...args) => {
        const isFailing = withFailures && spec.fails?.in === phase && spec.fails.on === calls[phase]
        calls[phase]++
        log.push(`${phase} ${name}`)
        const result = isFailing && !/destroy|onStop/.test(phase) ? undefined : body(...args)
        if (isFailing) throw new Error(`injected ${name}`)
        return result
      }
      return spec.awaits === phase ? async (...args) => (await null, run(...args)) : run
    }
    const hold = (holder, value) => {
      for (const each of instancesIn(value)) {
        if (each.destroyed) faults.push(`${name} got ${each.name} after its destruction`)
        holder?.holds.push(each)
      }
    }
    const argumentEdges = edges.filter(({ by }) => by !== 'setter')
    const create = stage('factory', (look, publish, _, ...values) => {
      const it = { name, scope: spec.scope, holds: [], later: [], jobs: [], publish, destroyed: 0 }
      values.forEach((value, place) => {
        const { by, to } = argumentEdges[place]
        if (HELD.includes(by)) return hold(it, value)
        if (by === 'inScope') return it.jobs.push(value)
        const isProxy = by === 'proxy' && specs[to].shape !== 'undefined'
        it.later.push(isProxy ? () => value.self : value)
      })
      Object.assign(it, {
        self: it,
        runs,
        started: 0,
        stopped: 0,
        isBracketOpen: spec.awaits === 'bracket',
      })
      if (runs) services.push(it)
      if (withPeeks) it.saw = Promise.all([look(), tick().then(look)])
      if (spec.shape === 'undefined') return undefined
      if (spec.hasHooks) instances.push(it)
      if (spec.shape !== 'factoryBean') return it
      it.getObject = () => {
        const product = { name: `product of ${name}`, scope: spec.scope, holds: [it], later: [] }
        return Object.assign(product, { self: product })
      }
      return it
    })
    const destroy = stage('destroy', (it) => {
      if (!it) return
      const isLonger = (other) => other?.destroyed && SCOPES.indexOf(other.scope) <= own
      // What it gets later may have lived in a shorter scope, or have been the caller's.
      const used = it.used?.filter((other) => other?.scope === it.scope && own < Infinity) ?? []
      if ([...it.holds, ...used].some(isLonger)) faults.push(`${name} outlived a dependency`)
      if (spec.awaits === 'bracket' && !it.isBracketOpen)
        faults.push(`${name} outlived its bracket`)
      it.destroyed++
    })

    const nothing = h.optional(ref('nothing'))
    const builder = h
      .bean(name)
      .needs(peek, spec.events === 'publishes' ? h.publisher(PING) : nothing)
      .needs(spec.isWide ? h.all(ref('filler')) : nothing)
      .needs(...argumentEdges.map((edge) => dependency(edge, specs)))
    const bracket = async (...values) => {
      const it = create(...values.slice(0, -1))
      const ended = values.at(-1)(it)
      await ended.catch(() => {})
      if (it) it.isBracketOpen = false
      return ended
    }
    const [form, make] = { factory: ['asyncFactory', create], bracket: ['bracket', bracket] }[
      spec.awaits
    ] ?? ['factory', create]
    let definition = builder[form](make).scoped(spec.scope).alias(`alias${at}`)
    if (spec.isLazy) definition = definition.lazy()
    if (spec.hasHooks) {
      const init = stage('init', () => {})
      definition = definition[spec.awaits === 'init' ? 'asyncInit' : 'init'](init).destroy(destroy)
    }
    const runs = spec.scope === 'singleton' && spec.shape !== 'undefined' ? spec.runs : ''
    const running = (it) => instancesBelow(it).filter((each) => each.runs)
    const onStart = (it) => {
      if (running(it).some((each) => each.runs !== 'onStop' && !each.started))
        faults.push(`${name} started before a dependency`)
      it.started++
    }
    const onStop = (it) => {
      if (it.destroyed || running(it).some((each) => each.stopped))
        faults.push(`${name} stopped after a dependency`)
      it.stopped++
    }
    if (/onStart|both/.test(runs)) definition = definition.onStart(stage('onStart', onStart))
    if (/onStop|both/.test(runs)) definition = definition.onStop(stage('onStop', onStop))
    for (const { to, by } of edges)
      if (by === 'setter') definition = definition.inject(ref(`b${to}`), hold)
    if (spec.events === 'listens')
      definition = definition.on(PING, (_, heard) => void heard.push(name), at)
    if (spec.shape === 'factoryBean') definition = h.factoryBean(definition)

    const contract = ref(`contract${at}`)
    const around = (label) => (inner) => {
      const outer = { name: `${label} of ${name}`, scope: spec.scope, later: [] }
      return Object.assign(outer, { holds: instancesIn(inner), self: outer })
    }
    const broken = (it) => h.bean(it).needs(ref('absent')).value(0)
    const fake = definition.with({ aliases: [], rank: 1000 + at })
    items.push(definition.provides(contract).order(at))
    if (spec.company === 'delegate')
      items.push(
        h
          .bean(`delegate${at}`)
          .needs(contract)
          .factory(around('delegate'))
          .scoped(spec.scope)
          .provides(contract)
          .primary()
          .order(-1),
      )
    if (spec.company === 'default') items.push(broken(contract).when(h.notProvided()))
    if (spec.company === 'twin') items.push(broken(name).when(h.profile('off')))
    if (spec.company === 'wrapper') steps.push(h.decorate(ref(`alias${at}`), around('wrapper')))
    if (spec.company === 'fake') steps.push(h.override(fake.scoped(spec.scope)))
    if (spec.company === 'unused fake') steps.push(h.override(broken(name).when(h.profile('off'))))

    const layer = layers[inParent[at] ? 0 : 1]
    layer.items.push(...items)
    layer.steps.push(...steps)
    parts.push({ items, steps, needs: edges.map(({ to }) => to) })
  })
  return { parent: layers[0], child: layers[1], common, parts, log, instances, services, faults }
}

export const registryOf = (...layers) =>
  h.registry(layers.map(({ items }) => items)).pipe(...layers.flatMap(({ steps }) => steps))

/** Opens a tenant, a session in that and a request in that, each supplied with its label. */
export function openScopes(from, labels) {
  const opened = []
  for (const [at, scope] of SCOPES.slice(1).entries()) {
    const given = labels[at]
    const outer = opened.at(-1) ?? from
    const isLabel = typeof given === 'string'
    opened.push(isLabel ? outer.openScope(scope, h.supply(ref(`${scope}Id`), given)) : given)
  }
  return opened
}

/** The same application in modules, each of a run of specs. A module exports what later beans use. */
export function inModules({ common, parts }, cuts, root) {
  const keysOf = (places) =>
    [...new Set(places)].flatMap((at) => ['b', 'alias', 'contract'].map((name) => ref(name + at)))
  const outside = [
    peek,
    ref('requestId'),
    ref('absent'),
    h.optional(ref('nothing')),
    h.all(ref('filler')),
  ]
  const moduleOf = (name, from, to, inside) => {
    const needs = parts.slice(from, to).flatMap((part) => part.needs)
    const used = [root, ...parts.slice(to).flatMap((part) => part.needs)]
    const face = {
      needs: [...outside, ...keysOf(needs.filter((at) => at < from))],
      exports: keysOf(used.filter((at) => at >= from && at < to)),
    }
    return h.defineModule(name, face, inside)
  }
  const ends = [...parts.keys()]
    .map((at) => at + 1)
    .filter((end) => end === parts.length || cuts[end])
  const modules = ends.map((end, at) => {
    const from = ends[at - 1] ?? 0
    const module = moduleOf(`m${at}`, from, end, registryOf(...parts.slice(from, end)))
    if (cuts[from] === 'nested') return moduleOf(`outer${at}`, from, end, module)
    return cuts[from] === 'mounted' ? h.mount(module, `again${at}`) : module
  })
  return h.registry(common, modules)
}
