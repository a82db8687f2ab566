// Laws that hold for any application.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as h from 'haricot'
import { fetchScope, fromRequest, keyedScopes } from 'haricot/http'
import { inScope, runInScope } from 'haricot/node'
import { listing, ref, tick, TIERS } from '../support/helpers.js'
import { law } from '../support/law.js'
import {
  beanSpecs,
  inModules,
  openScopes,
  randomApp,
  registryOf,
  SCOPES,
} from '../support/random-app.js'

async function startBoth({ parent, child }, options) {
  const upper = await h.start(registryOf(parent), options)
  try {
    return await h.start(registryOf(child), { ...options, parent: upper })
  } catch (error) {
    await upper.close().catch(() => {})
    throw error
  }
}

const action = fc.record({
  verb: fc.constantFrom(
    'get',
    'get',
    'getAsync',
    'acquire',
    'use',
    'job',
    'publish',
    'reopen',
    'wait',
  ),
  bean: fc.nat(),
  request: fc.nat(1),
})

async function play(specs, actions, options) {
  const app = randomApp(specs, { withFailures: true })
  const { log, instances, services, faults } = app
  const note = (error) => {
    // A job rejects with the very error.
    if (!error.problems) (/^injected/.test(error.message) ? log : faults).push(error.message)
    for (const { _tag, path, cause } of error.problems ?? []) {
      const isExpected = /^injected|^(NeedsAwait|Closed)$/.test(cause?.message ?? _tag)
      if (cause?.problems) note(cause)
      else if (!isExpected) faults.push(error.message)
      log.push(`${_tag} ${path}`)
    }
  }
  const container = await startBoth(app, options).catch(note)
  const outstanding = []
  if (container) {
    const [tenant, session, first] = openScopes(container, ['t', 's', 'r'])
    const another = () => openScopes(container, [tenant, session, 'r'])[2]
    const requests = [first, another()]
    for (const { verb, bean, request } of actions) {
      const [name, scope] = [`b${bean % specs.length}`, requests[request]]
      const verbs = {
        get: () => log.push(`got ${scope.get(name)?.name}`),
        getAsync: () => scope.getAsync(name),
        acquire: () => scope.acquire(name).then((handle) => handle.close()),
        use() {
          const it = scope.get(name)
          // A prototype from a singleton's provider is the caller's, and is never destroyed.
          const known = instances.length
          const used = []
          try {
            for (const get of it?.later ?? []) used.push(get())
          } finally {
            for (const each of instances.slice(known)) each.mayBeKept = true
            if (it) it.used = used
          }
        },
        job: () =>
          Promise.all(
            (scope.get(name)?.jobs ?? []).map((run) =>
              run('job', (it) => log.push(`job got ${it?.name}`)).catch(note),
            ),
          ),
        publish: () => scope.get(name)?.publish?.(log),
        reopen() {
          requests[request] = another()
          return scope.close()
        },
        wait() {},
      }
      outstanding.push(runInScope(scope, async () => verbs[verb]()).catch(note))
      if (verb === 'wait') await tick()
    }
    await container.parent.close().catch(note)
  }
  const isLeft = ({ destroyed, isBracketOpen, mayBeKept, scope }) =>
    (destroyed !== 1 || isBracketOpen) && !(destroyed === 0 && mayBeKept && scope === 'prototype')
  assert.deepEqual(instances.filter(isLeft), [], 'destroyed once, by the time of the close')
  for (const { name, runs, started, stopped } of services) {
    // A bean without a start hook is stopped unless the start failed before the running phase.
    const allowed = { onStart: [0], onStop: container ? [1] : [0, 1], both: [started] }[runs]
    assert.ok(started <= 1 && allowed.includes(stopped), `${name} started and stopped once`)
    if (container && runs !== 'onStop') assert.equal(started, 1)
  }
  await Promise.all(outstanding)
  assert.deepEqual(faults, [])
  return log
}

law(
  'generated code and the walker give the same log, also after a failure and a retry',
  [beanSpecs, fc.array(action, { maxLength: 30, size: 'max' })],
  async (specs, actions) =>
    assert.deepEqual(
      await play(specs, actions, TIERS.generated),
      await play(specs, actions, TIERS.interpreted),
    ),
)

/** All that can be had from the bean, with a number for each instance, so that sharing shows. */
async function describe(app, name) {
  // For each shared bean, a function that awaits it. Within its module, it reaches a private one too.
  const shared = h
    .plan(app)
    .right.beans.filter(({ definition }) => definition.scope !== 'prototype')
  const sharedNames = shared.map(({ name }) => name)
  const getters = shared.map(({ name, definition: { module } }) =>
    h
      .bean(`get ${name}`)
      .needs(h.asyncProvider(ref(name)))
      .factory((get) => get)
      .with({ module }),
  )
  const container = await h.start(h.registry(app, getters))
  const request = openScopes(container, ['t', 's', 'r'])[2]
  const numbers = new Map()
  const shapeOf = async (it) => {
    if (!it || numbers.has(it)) return numbers.get(it)
    numbers.set(it, numbers.size)
    const parts = [it.name]
    for (const each of it.holds) parts.push(await shapeOf(each))
    for (const get of it.later) {
      // Whether an async bean is there yet depends on what else was built.
      const { value, error } = await awaited(get)
      parts.push(error ?? (await shapeOf(value)))
    }
    for (const run of it.jobs ?? [])
      parts.push(await run('job', (got) => [got?.name, numbers.get(got)]))
    await it.publish?.(parts)
    return parts
  }
  const awaited = async (get) => {
    try {
      return { value: get() }
    } catch (error) {
      assert.equal(error.problems[0]._tag, 'NeedsAwait')
      const awaits = error.path.find((each) => sharedNames.includes(each))
      if (!awaits) return { error: 'NeedsAwait' }
      await container.get(`get ${awaits}`)()
      return awaited(get)
    }
  }
  const shape = await runInScope(request, async () => shapeOf(await request.getAsync(name)))
  await container.close()
  return shape
}

law(
  'shuffling the registry, prune and lazyByDefault never change what the root gets',
  [beanSpecs, fc.nat(), fc.infiniteStream(fc.nat(), { noHistory: true })],
  async (specs, pick, random) => {
    const root = `b${pick % specs.length}`
    const { parent, child } = randomApp(specs)
    const app = registryOf(parent, child)
    const shuffled = [...parent.items, ...child.items]
      .map((item) => [random.next().value, item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item)
    const variants = {
      shuffled: registryOf({ items: shuffled, steps: [...parent.steps, ...child.steps] }),
      pruned: app.pipe(h.prune(ref(root), ...SCOPES.slice(1).map((each) => ref(`${each}Id`)))),
      lazy: app.pipe(h.lazyByDefault),
    }
    const expected = await describe(app, root)
    for (const [title, variant] of Object.entries(variants))
      assert.deepEqual([title, await describe(variant, root)], [title, expected])
  },
)

law(
  'cutting a registry into modules changes no instance and no order',
  [
    beanSpecs,
    fc.nat(),
    fc.array(fc.constantFrom('', '', 'plain', 'nested', 'mounted'), { minLength: 9 }),
  ],
  async (specs, pick, cuts) => {
    const root = pick % specs.length
    const [whole, cut] = [randomApp(specs), randomApp(specs)]
    assert.deepEqual(
      [await describe(inModules(cut, cuts, root), `b${root}`), cut.log],
      [await describe(registryOf(whole.parent, whole.child), `b${root}`), whole.log],
    )
  },
)

/** Checks that the bean and all that it holds saw only these labels, as far as their scopes reach. */
const checkSaw = async (it, holderScope, labels) => {
  const owner = it.scope === 'prototype' ? holderScope : it.scope
  const visible = labels.map((label, at) => (at < SCOPES.indexOf(owner) ? label : 'ScopeNotActive'))
  if (it.saw) assert.deepEqual([it.name, await it.saw], [it.name, [visible, visible]])
  for (const each of it.holds) await checkSaw(each, owner, labels)
}

law(
  "interleaved requests never see each other's values, directly or from a timer",
  [
    beanSpecs,
    fc.array(fc.tuple(fc.nat(), fc.nat(2)), { minLength: 2, maxLength: 12 }),
    fc.constantFrom(...Object.values(TIERS)),
  ],
  async (specs, gets, options) => {
    const container = await startBoth(randomApp(specs, { withPeeks: true }), options)
    const [tenant, session, ann] = openScopes(container, ['t1', 's1', 'ann'])
    const users = [
      { scope: ann, labels: ['t1', 's1', 'ann'] },
      { scope: openScopes(container, [tenant, session, 'bob'])[2], labels: ['t1', 's1', 'bob'] },
      { scope: openScopes(container, ['t2', 's2', 'cy'])[2], labels: ['t2', 's2', 'cy'] },
    ]
    await Promise.all(
      gets.map(([bean, user], at) => {
        const { scope, labels } = users[user]
        // Half of the time, somebody else's request is current.
        return runInScope(users[(user + (at % 2)) % 3].scope, async () => {
          const it = await scope.getAsync(`b${bean % specs.length}`)
          if (it) await checkSaw(it, 'request', labels)
        })
      }),
    )
    await container.parent.close()
  },
)

law(
  'fromRequest and inScope give each request and job its own beans, whatever is current',
  [
    beanSpecs,
    fc.nat(),
    fc.array(fc.tuple(fc.nat(1), fc.boolean()), { minLength: 2, maxLength: 6 }),
  ],
  async (specs, pick, calls) => {
    const root = ref(`b${pick % specs.length}`)
    const { parent, child } = randomApp(specs, { withPeeks: true })
    const all = h.struct({
      root,
      tenant: ref('tenantId'),
      session: ref('sessionId'),
      id: ref('requestId'),
    })
    const routes = listing('routes', fromRequest(all), inScope('request', all, ref('requestId')))
    const container = await h.start(h.registry(registryOf(parent, child), routes))
    const [beansOf, inJob] = container.get(routes)
    const labelled = (name) => (id) => [h.supply(ref(`${name}Id`), id)]
    const part = (at) => (request) => request.url.split('/')[3 + at]
    const within = ['tenant', 'session'].map((name, at) => ({
      scopes: keyedScopes(container, name, { supply: labelled(name) }),
      id: part(at),
    }))
    const stranger = openScopes(container, ['x', 'y', 'z'])[2]
    const check = async ({ root, tenant, session, id }, labels) => {
      assert.deepEqual([tenant, session, id], labels)
      if (root) await checkSaw(root, 'request', labels)
    }
    const handle = async (request, labels, isJob) => {
      if (isJob) await inJob('job', (got) => check(got, labels.with(2, 'job')))
      await check(await runInScope(stranger, () => beansOf(request)), labels)
      return new Response(null)
    }
    const serve = fetchScope(container, handle, {
      within,
      supply: (it) => labelled('request')(part(2)(it)),
    })
    await Promise.all(
      calls.map(([user, isJob], at) => {
        const labels = [`t${user}`, `s${user}`, `r${at}`]
        return serve(new Request(`http://localhost/${labels.join('/')}`), labels, isJob)
      }),
    )
    await container.close()
  },
)
