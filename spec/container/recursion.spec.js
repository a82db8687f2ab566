import * as h from 'haricot'
import { bean, provider, registry, startSync, supply } from 'haricot'
import t from 'tap'
import {
  boom,
  listing,
  onBothTiers,
  orders,
  ref,
  rejection,
  summary,
  thrown,
} from '../support/helpers.js'

const Tree = ref('tree')
const counting = (need) =>
  bean(Tree)
    .needs(need)
    .takes()
    .factory((make, n) => (n > 1 ? make(n - 1) + 1 : 1))

onBothTiers(t, 'a prototype with arguments builds itself, up to 500 deep', async (t, options) => {
  const slow = bean(Tree)
    .needs(h.asyncProvider(Tree))
    .takes()
    .asyncFactory(async (make, n) => (await null, n > 1 ? (await make(n - 1)) + 1 : 1))
  for (const tree of [counting(provider(Tree)), slow]) {
    const container = startSync(registry(tree), options)
    for (const depth of [3, 500, 500]) t.equal(await container.getAsync(Tree, depth), depth)
    const { problems, message } = await rejection(container.getAsync(Tree, 501))
    t.equal(problems[0]._tag, 'TooDeep')
    t.match(message, "'tree' builds itself more than 500 deep. Does its recursion end?")
    t.equal(await container.getAsync(Tree, 500), 500)
  }
})

onBothTiers(t, 'the recursion may lead through a prototype without arguments', (t, options) => {
  let next
  const branch = bean('branch')
    .needs(provider(Tree))
    .factory((make) => make(next))
    .scoped('prototype')
  const tree = bean(Tree)
    .needs(provider(branch))
    .takes()
    .factory((make, n) => ((next = n - 1), n > 1 ? make() + 1 : 1))
  const container = startSync(registry(tree, branch), options)
  t.same([container.get(Tree, 4), container.get(Tree, 5)], [4, 5])

  const endless = listing('branch', provider(branch))
    .init(([again]) => again())
    .scoped('prototype')
  t.same(summary(thrown(() => startSync(registry(tree, endless), options).get(Tree, 2))), [
    'CircularCreation',
    'tree',
    'branch',
    'branch',
  ])
})

t.test('a series of prototypes, each asked for by the last, is no recursion', async (t) => {
  const page = bean(Tree)
    .needs(h.asyncProvider(Tree))
    .takes()
    .asyncFactory(async (make, n) => ({ n, next: () => make(n + 1) }))
  let last = await startSync(registry(page)).getAsync(Tree, 0)
  while (last.n < 600) last = await last.next()
  t.equal(last.n, 600)
})

onBothTiers(t, 'the order of the supplies decides nothing', async (t, options) => {
  const gone = []
  const [log, id, socket] = ['log', 'id', 'socket'].map((name) => bean(name).supplied('request'))
  const tag = listing('tag', id).scoped('request')
  const app = registry(
    log,
    id,
    socket.destroy((it) => gone.push(it)),
    tag,
  ).pipe(
    h.decorate(id, (it) => it || boom()()),
    h.decorate(log, [tag], (it, [id]) => it + id),
  )
  const container = startSync(app, options)
  const supplies = (value) => orders([supply(log, 'L'), supply(id, value), supply(socket, 's')])
  for (const each of supplies(1)) t.equal(container.openScope('request', ...each).get(log), 'L1')
  for (const each of supplies(0)) {
    const error = thrown(() => container.openScope('request', ...each))
    t.same([error.cause.message, gone.splice(0)], ['boom', ['s']])
  }
})

onBothTiers(t, 'a scoped bean that failed within another is tried again', (t, options) => {
  let fails = false
  const part = bean('part')
    .factory(() => (fails ? boom()() : 'part'))
    .scoped('request')
  const middle = listing('middle', part).scoped('request')
  const top = listing('top', middle).scoped('request')
  const container = startSync(registry(part, middle, top), options)
  container.openScope('request').get(top)
  const request = container.openScope('request')
  fails = true
  t.same(summary(thrown(() => request.get(top))), ['CreationFailed', 'top', 'middle', 'part'])
  fails = false
  t.same(request.get(top), [['part']])
  t.equal(request.get(top)[0], request.get(middle))
})

onBothTiers(t, 'a bean that is undefined is built once, however wide its holder', (t, options) => {
  for (const scope of ['singleton', 'request'])
    for (const width of [0, 46, 47, 48, 100]) {
      let runs = 0
      const effect = bean('effect')
        .factory(() => void runs++)
        .scoped(scope)
      const rules = Array.from({ length: width }, (_, at) =>
        listing(`r${at}`).scoped('prototype').provides(ref('rule')),
      )
      const part = h.inner(listing('').dependsOn(effect))
      const top = listing('top', h.all(ref('rule')), part).scoped('prototype')
      const request = startSync(registry(effect, rules, top), options).openScope('request')
      t.same([[1, 2, 3, 4].map(() => request.get(top)[0].length), runs], [Array(4).fill(width), 1])
    }
})

t.test('a resolver checks the type of its key, and passes no stray arguments', async (t) => {
  const container = startSync(registry(bean('port').value('80'), listing('p').scoped('prototype')))
  t.same(summary(thrown(container.resolver(h.key('port').of(Number)))), ['WrongType', 'port'])
  t.same([1, 2].map(container.resolver(ref('p'))), [[], []])
})

t.test('an inner bean may be a factory bean, but no listener', async (t) => {
  const gone = []
  const maker = (name) =>
    bean(name)
      .factory(() => ({ getObject: () => 1 }))
      .destroy(() => gone.push(name))
  const holder = listing('holder', h.inner(h.factoryBean(maker('f'))))
  const container = startSync(registry(holder))
  await container.close()
  t.same([startSync(registry(holder)).get(holder), gone], [[1], ['f']])
  const deaf = listing('holder', h.inner(listing('ear').on(h.started, () => {})))
  t.match(thrown(() => startSync(registry(deaf))).message, "'holder#ear': No event can reach")
})
