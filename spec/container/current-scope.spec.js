// Which scope a bean sees while it is made, and who owns a prototype.
import * as h from 'haricot'
import { bean, provider, registry, start, startSync, supply } from 'haricot'
import { runInScope } from 'haricot/node'
import t from 'tap'
import { onBothTiers, recorder, ref, summary, thrown, tick } from '../support/helpers.js'

const SCOPES = ['tenant', 'session', 'request', 'step']
const id = (scope) => ref(`${scope}Id`)

/** Gives the names of the scopes that are current. */
const look = bean('look')
  .needs(...SCOPES.map((scope) => provider(id(scope))))
  .factory((...gets) => () => {
    const isThere = (get) => {
      try {
        return [get()]
      } catch {
        return []
      }
    }
    return gets.flatMap(isThere).join()
  })
const base = registry(
  h.scope('tenant', { around: 'session' }),
  h.scope('step', { inside: 'request' }),
  SCOPES.map((scope) => bean(id(scope)).supplied(scope)),
  look,
)

function openAll(container) {
  const opened = {}
  let outer = container
  for (const name of SCOPES) outer = opened[name] = outer.openScope(name, supply(id(name), name))
  return opened
}

/** A bean that notes what its factory, its hooks and their timers see. */
function watcher(seen, isAsync) {
  const note = (look) => {
    seen.push(look(), tick().then(look))
    return look
  }
  const builder = bean('watcher').needs(look)
  const made = isAsync
    ? builder.asyncFactory(async (it) => (await tick(), note(it)))
    : builder.factory(note)
  return made.init((it) => void note(it)).destroy(async (it) => (note(it), await tick()))
}

const VISIBLE = {
  singleton: '',
  tenant: 'tenant',
  session: 'tenant,session',
  request: 'tenant,session,request',
}

onBothTiers(t, 'a bean sees its owner, whoever builds or destroys it', async (t, options) => {
  for (const [scope, expected] of Object.entries(VISIBLE))
    for (const isAsync of [false, true]) {
      const seen = []
      const container = await start(
        registry(base, watcher(seen, isAsync).scoped(scope).lazy()),
        options,
      )
      const { step } = openAll(container)
      await runInScope(step, async () => {
        await container.getAsync('watcher')
        t.equal(container.get(look)(), SCOPES.join(), "the caller's scope is current again")
        await Promise.all(seen)
        await container.close()
      })
      t.same(await Promise.all(seen), Array(6).fill(expected), `${scope}, async: ${isAsync}`)
    }
})

t.test("a child's singletons see none of its parent's scopes, nor the parent's any", async (t) => {
  for (const begin of [start, startSync])
    for (const isLazy of [false, true]) {
      const seen = []
      const parent = startSync(registry(base, watcher(seen).named('upper').lazy()))
      const listening = watcher(seen).on(h.started, (it) => seen.push(it()))
      await runInScope(openAll(parent).step, async () => {
        const child = await begin(registry(listening.lazy(isLazy)), { parent })
        runInScope(openAll(child).step, () => child.get('upper'))
      })
      t.same(await Promise.all(seen), Array(9).fill(''))
    }
})

t.test("an unrelated container's current scope stays current", async (t) => {
  const other = startSync(base)
  const seeing = bean('seeing').factory(other.get(look)).lazy()
  const container = startSync(registry(base, seeing))
  runInScope(openAll(other).tenant, () =>
    runInScope(openAll(container).step, () => t.equal(container.get(seeing), 'tenant')),
  )
})

t.test('a plugged-in way to find the scope keeps a request from a singleton too', async (t) => {
  for (const canEnter of [false, true]) {
    let current
    const enter = (scope, fn) => {
      const outer = current
      current = scope
      try {
        return fn()
      } finally {
        current = outer
      }
    }
    const seeing = bean('seeing')
      .needs(look, h.ownContainer)
      .factory((look, container) => [look(), enter(openAll(container).tenant, look), look()])
    const container = startSync(
      registry(base, seeing.lazy(), seeing.named('session').scoped('session')),
    )
    container.findScopesWith(() => current, canEnter ? enter : undefined)
    current = openAll(container).step
    t.same(container.get(seeing), ['', 'tenant', ''])
    t.same(container.get('session'), ['tenant,session', 'tenant', 'tenant,session'])
    t.equal(container.get(look)(), SCOPES.join())
  }
})

onBothTiers(
  t,
  "a prototype sees its owner, and the caller's sees the caller",
  async (t, options) => {
    const seeing = bean('seeing')
      .needs(look)
      .factory((look) => look())
      .scoped('prototype')
    const slow = bean('slow')
      .needs(look)
      .asyncFactory(async (look) => (await tick(), look()))
      .scoped('prototype')
    const container = startSync(registry(base, seeing, slow), options)
    const { session, step } = openAll(container)
    await runInScope(step, async () => {
      for (let time = 0; time < 3; time++)
        for (const [from, expected] of [
          [session, 'tenant,session'],
          [container, SCOPES.join()],
        ])
          t.same(
            [from.get(seeing), await from.getAsync(slow), (await from.acquire(slow)).value],
            Array(3).fill(expected),
          )
    })
  },
)

onBothTiers(
  t,
  'a prototype belongs to who asked, unless it holds a shorter bean',
  async (t, options) => {
    const { log, logged } = recorder()
    const beans = [
      logged('prefs').scoped('session'),
      logged('tx').scoped('request'),
      logged('free').scoped('prototype'),
      logged('feed', ref('prefs')).scoped('prototype'),
      logged('unit', ref('prefs'), ref('tx')).scoped('prototype'),
      bean('cart')
        .needs(...['free', 'feed', 'unit'].map((name) => provider(ref(name))))
        .factory((...gets) => gets)
        .scoped('session'),
    ]
    const { session, request, step } = openAll(startSync(registry(base, beans), options))
    runInScope(step, () => {
      for (const get of step.get('cart')) get()
      session.get('feed')
    })
    const destroyedBy = async (scope) => (log.splice(0), await scope.close(), [...log])
    t.same(await destroyedBy(step), [])
    t.same(await destroyedBy(request), ['-unit', '-tx'])
    t.same(await destroyedBy(session), ['-feed', '-feed', '-prefs', '-free'])
  },
)

t.test(
  "a scope's own beans come from it, even while a scope of its kind is current in it",
  async (t) => {
    const cart = bean('cart')
      .factory(() => ({}))
      .scoped('request')
    const holder = bean('holder')
      .needs(cart)
      .factory((it) => it)
      .scoped('prototype')
    const container = startSync(registry(base, cart, holder))
    const outer = container.openScope('request')
    const inner = outer.openScope('request')
    runInScope(inner, () => {
      t.equal(outer.get(holder), outer.get(cart))
      t.equal(container.get(holder), inner.get(cart))
      t.same(summary(thrown(() => container.get(id('session')))), ['ScopeNotActive', 'sessionId'])
    })
  },
)

t.test('a prototype that the container tracks sees no scope', async (t) => {
  const seen = []
  const app = registry(base, watcher(seen).scoped('prototype')).pipe(h.trackPrototypes)
  const container = startSync(app)
  runInScope(openAll(container).step, () => container.get('watcher'))
  t.same(await Promise.all(seen), ['', '', '', ''])
})

t.test("a lazy singleton of a child that has no scopes sees none of its parent's", async (t) => {
  const seen = []
  const parent = startSync(base)
  const child = startSync(registry(watcher(seen).lazy()), { parent })
  runInScope(openAll(parent).step, () => child.get('watcher'))
  t.same(await Promise.all(seen), ['', '', '', ''])
})

t.test(
  "a child's provider gets its parent's singleton, and not its own in the same slot",
  async (t) => {
    const db = bean('db').value('db')
    const holder = bean('holder')
      .needs(provider(db))
      .factory((get) => get)
    const child = startSync(registry(holder), { parent: startSync(registry(db)) })
    t.equal(child.get(holder)(), 'db')
  },
)
