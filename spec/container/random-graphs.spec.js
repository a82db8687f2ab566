// Random registries, run on both tiers and checked against the rules that any run must obey.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as h from 'haricot'
import t from 'tap'
import { TIERS, tick } from '../support/helpers.js'

const SCOPES = ['singleton', 'session', 'request', 'prototype']
const rarely = (odds) => fc.nat(odds - 1).map((n) => n === odds - 1)

const beanSpec = fc.record({
  scope: fc.constantFrom(...SCOPES),
  isLazy: fc.boolean(),
  awaits: fc.constantFrom('', '', '', 'factory', 'init', 'destroy'),
  delay: fc.nat(4),
  fails: fc.oneof(
    { weight: 6, arbitrary: fc.constant({}) },
    fc.record({ in: fc.constantFrom('factory', 'init', 'destroy'), on: fc.nat(3) }),
  ),
  edges: fc.array(
    fc.record({
      to: fc.nat(),
      by: fc.constantFrom(
        'key',
        'key',
        'optional',
        'struct',
        'all',
        'alias',
        'inner',
        'setter',
        'provider',
      ),
    }),
    { maxLength: 3 },
  ),
  isDecorated: rarely(5),
  isInParent: rarely(3),
})
const action = fc.record({
  verb: fc.constantFrom('get', 'get', 'getAsync', 'getAsync', 'acquire', 'reopen', 'wait'),
  bean: fc.nat(),
  request: fc.nat(1),
})
const scenario = fc.record({
  specs: fc.array(beanSpec, { minLength: 1, maxLength: 9, size: 'max' }),
  actions: fc.array(action, { maxLength: 25, size: 'max' }),
  hasCycles: rarely(3),
})

/** Turns the specs into a parent and a child registry whose beans report to the log. */
function wire(specs, hasCycles, log, faults) {
  const instances = []
  const ref = (at, prefix = 'b') => h.key(prefix + at).of()
  const reach = []
  const inParent = specs.map((_, at) => specs.slice(0, at + 1).every((spec) => spec.isInParent))

  const define = (spec, at) => {
    const name = `b${at}`
    const own = SCOPES.indexOf(spec.scope)
    const edges =
      at === 0
        ? []
        : spec.edges.map(({ to, by }) => ({ to: to % at, by })).filter(({ to }) => reach[to] <= own)
    reach[at] = own < 3 ? own : Math.max(0, ...edges.map(({ to }) => reach[to]))
    const calls = { factory: 0, init: 0, destroy: 0 }
    const stage = (phase, body) => {
      const run = (...args) => {
        const isFailing = spec.fails.in === phase && spec.fails.on === calls[phase]++
        log.push(`${phase} ${name}`)
        if (isFailing && phase !== 'destroy') throw new Error(`injected ${name}`)
        const result = body(...args)
        if (isFailing) throw new Error(`injected ${name}`)
        return result
      }
      if (spec.awaits !== phase) return run
      return async (...args) => {
        for (let left = spec.delay; left > 0; left--) await (left === 4 ? tick() : null)
        return run(...args)
      }
    }
    const hold = (holder, value) => {
      for (const held of [value?.field ?? value].flat()) {
        if (typeof held === 'function') continue
        if (!held.isReady && !hasCycles) faults.push(`${name} got ${held.name} before its init`)
        if (held.destroyed) faults.push(`${name} got ${held.name} after its destruction`)
        holder.holds.push(held.original ?? held)
      }
    }
    const dependency = ({ to, by }) =>
      ({
        optional: h.optional(ref(to)),
        struct: h.struct({ field: ref(to) }),
        all: h.all(ref(to, 'contract')),
        alias: ref(to, 'alias'),
        inner: h.inner(
          h
            .bean()
            .needs(ref(to))
            .factory((field) => ({ field })),
        ),
        provider: h.provider(ref(to)),
      })[by] ?? ref(to)

    const builder = h.bean(name).needs(...edges.filter(({ by }) => by !== 'setter').map(dependency))
    const create = stage('factory', (...values) => {
      const instance = { name, scope: spec.scope, holds: [], destroyed: 0 }
      for (const value of values) hold(instance, value)
      instances.push(instance)
      return instance
    })
    let definition = builder[spec.awaits === 'factory' ? 'asyncFactory' : 'factory'](create)
    definition = definition[spec.awaits === 'init' ? 'asyncInit' : 'init'](
      stage('init', (it) => void (it.isReady = true)),
    )
    for (const { to, by } of edges)
      if (by === 'setter') definition = definition.inject(ref(to), hold)
    const later = specs.findLastIndex(
      (other, to) => other.scope === 'singleton' && inParent[to] === inParent[at],
    )
    if (hasCycles && spec.scope === 'singleton')
      definition = definition.inject(ref(later), () => {})
    return definition
      .destroy(
        stage('destroy', (it) => {
          if (!hasCycles && it.holds.some((held) => held.destroyed))
            faults.push(`${name} outlived a dependency`)
          it.destroyed++
        }),
      )
      .scoped(spec.scope)
      .lazy(spec.isLazy)
      .alias(`alias${at}`)
      .provides(ref(at, 'contract'))
  }

  const definitions = specs.map(define)
  const wrap = h.intercept({
    where: ({ name }) => !hasCycles && !!specs[name.slice(1) || -1]?.isDecorated,
    afterInit: (it) => Object.create(it, { original: { value: it } }),
  })
  const part = (isParent) =>
    h.registry(definitions.filter((_, at) => inParent[at] === isParent).reverse()).pipe(wrap)
  return { instances, upper: part(true), lower: part(false) }
}

async function run({ specs, actions, hasCycles }, options) {
  const log = []
  const faults = []
  const { instances, upper, lower } = wire(specs, hasCycles, log, faults)
  const outstanding = []
  const note = (error) => {
    for (const { _tag, path, cause } of error.problems) {
      if (!['NeedsAwait', 'Closed'].includes(_tag))
        assert.match(cause?.message ?? error.message, /^injected/)
      log.push(`${_tag} ${path}`)
    }
  }
  const settle = (promise) => outstanding.push(promise.catch(note))
  const firstSeen = new Map()
  const check = (value, scope) => {
    assert.ok(value.isReady, 'initialised before use')
    const owner = { singleton: 'root', session: 'session', request: scope }[value.scope]
    if (!owner) return
    if (!firstSeen.has(owner)) firstSeen.set(owner, {})
    assert.equal((firstSeen.get(owner)[value.name] ??= value), value, 'one instance in a scope')
  }

  const parent = await h.start(upper, options).catch(note)
  const child = parent && (await h.start(lower, { ...options, parent }).catch(note))
  const session = child?.openScope('session')
  const requests = session ? [session.openScope('request'), session.openScope('request')] : []
  for (const { verb, bean, request } of session ? actions : []) {
    const name = `b${bean % specs.length}`
    const scope = requests[request]
    if (verb === 'wait') await tick()
    else if (verb === 'getAsync') settle(scope.getAsync(name).then((value) => check(value, scope)))
    else if (verb === 'acquire') settle(scope.acquire(name).then((handle) => handle.close()))
    else if (verb === 'reopen') {
      settle(scope.close())
      requests[request] = session.openScope('request')
    } else
      try {
        check(scope.get(name), scope)
      } catch (error) {
        note(error)
      }
  }
  if (parent) await parent.close().catch(note)

  assert.deepEqual(
    instances.filter((each) => each.destroyed !== 1),
    [],
    'destroyed once, by the time of the close',
  )
  await Promise.all(outstanding)
  assert.deepEqual(faults, [])
  const singletons = instances
    .filter((each) => each.scope === 'singleton' && each.isReady)
    .map((each) => each.name)
  if (!hasCycles) assert.equal(new Set(singletons).size, singletons.length, 'built once')
  return log
}

t.test('both tiers keep the rules, and do the same things in the same order', async (t) => {
  const property = fc.asyncProperty(scenario, async (each) => {
    assert.deepEqual(await run(each, TIERS.generated), await run(each, TIERS.interpreted))
  })
  await t.resolves(
    fc.assert(property, {
      seed: 1,
      numRuns: Number(process.env.RUNS ?? 1500),
      includeErrorInReport: true,
    }),
  )
})
