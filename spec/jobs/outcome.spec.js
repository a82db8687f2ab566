// What hooks and brackets are told when something fails at the end of a job, a request or a container.
import * as h from 'haricot'
import { bean, registry, start } from 'haricot'
import * as F from 'haricot/fp'
import { fetchScope } from 'haricot/http'
import { shutDown, withScope } from 'haricot/node'
import { sleep, timed } from '../support/clock.js'
import { boom, listing, ref, rejection, summary } from '../support/helpers.js'

/** Beans that end in the order given, and log how. Each needs the next. */
function chain(scope, ...kinds) {
  const log = []
  const beans = kinds.map((kind, at) => {
    const builder = bean(`b${at}`).needs(
      h.scopeOutcome,
      ...(kinds[at + 1] ? [ref(`b${at + 1}`)] : []),
    )
    const bracket = (commit, early) =>
      builder.bracket((...values) =>
        Promise.race([values.at(-1)({}), ...(early ? [sleep(5).then(boom(early))] : [])]).then(
          commit,
          (error) => (log.push(`rollback: ${error.message}`), Promise.reject(error)),
        ),
      )
    const watching = () => builder.factory((outcome) => ({ outcome }))
    const ways = {
      tx: () => bracket(() => log.push('commit')),
      refused: () => bracket(boom('refused')),
      lost: () => bracket(boom(), 'lost'),
      hook: () => watching().destroy(boom('hook')),
      receipt: () => watching().destroy((it) => log.push(it.outcome().status)),
    }
    return ways[kind]().scoped(scope)
  })
  return { log, app: registry(beans) }
}

const work = (scope) => scope.getAsync('b0').then(() => sleep(10))

const ENDINGS = {
  job: (container) => rejection(withScope(container, 'request', work)),
  async request(container) {
    const errors = []
    const handler = (request) => work(request.scope).then(() => new Response(null))
    const onError = (error) => errors.push(error)
    await fetchScope(container, handler, { onError })(new Request('http://localhost/'))
    await sleep(10)
    return errors[0]
  },
  container: (container) => sleep(10).then(() => rejection(container.close())),
}

for (const [name, end] of Object.entries(ENDINGS)) {
  const play = async (...kinds) => {
    const { log, app } = chain(name === 'container' ? 'singleton' : 'request', ...kinds)
    const { problems } = await end(await start(app))
    return [log, problems.map(({ cause }) => cause.message)]
  }

  timed(`${name}: after a failed commit, all that end later are told of the failure`, async (t) => {
    t.strictSame(await play('tx', 'refused', 'tx', 'receipt'), [
      ['commit', 'rollback: refused', 'failed'],
      ['refused'],
    ])
  })

  timed(`${name}: a bracket that failed early keeps the others from committing`, async (t) => {
    t.strictSame(await play('tx', 'lost'), [['rollback: lost', 'rollback: lost'], ['lost']])
  })

  timed(`${name}: a failing destroy hook rolls back only a job`, async (t) => {
    const later = {
      job: ['rollback: hook', 'failed'],
      request: ['commit', 'succeeded'],
      container: ['commit', 'interrupted'],
    }
    t.strictSame(await play('tx', 'hook', 'tx', 'receipt'), [['commit', ...later[name]], ['hook']])
  })
}

timed("a handle's failed commit or hook fails the job that closes it", async (t) => {
  for (const kind of ['refused', 'hook']) {
    const { log, app } = chain('prototype', kind)
    const { app: own, log: ownLog } = chain('request', 'tx')
    const container = await start(registry(app, own.definitions[0].named('own')))
    await rejection(
      withScope(container, 'request', (it) => it.getAsync('own').then(() => it.acquire('b0'))),
    )
    t.strictSame([log, ownLog], [[], [`rollback: ${kind}`]])
  }
})

timed('a job that closes its own scope settles as its beans were told', async (t) => {
  const { log, app } = chain('request', 'tx')
  const container = await start(app)
  const closing = (options) =>
    withScope(container, 'request', (it) =>
      work(it)
        .then(() => it.close(options))
        .then(() => 'done'),
    )
  t.equal(await closing({ outcome: { status: 'succeeded' } }), 'done')
  t.strictSame(summary(await rejection(closing())), ['Closed', 'request'])
  t.strictSame(log, ['commit', 'rollback: The work was interrupted.'])
})

timed(
  "haricot/fp's job is current, is awaited by a shutdown, and gives a Left when cut off",
  async (t) => {
    const right = (container) => () => async () => ({ _tag: 'Right', right: await work(container) })
    for (const [end, tag, logged] of [
      [shutDown, 'Right', 'commit'],
      [(it) => it.close(), 'Left', 'rollback: The work was interrupted.'],
    ]) {
      const { log, app } = chain('request', 'tx')
      const container = await start(app)
      const job = F.withScope(container, 'request', right(container))()
      await sleep(5)
      await end(container)
      t.strictSame([(await job)._tag, log], [tag, [logged]])
    }
  },
)

timed(
  "a singleton's bracket rolls back unless its start succeeded, and its parent's",
  async (t) => {
    const enders = [shutDown, (it) => it.close({ outcome: { status: 'succeeded' } })]
    for (const end of enders) {
      const [own, ofChild] = [chain('singleton', 'tx'), chain('singleton', 'tx')]
      const migration = bean('migration')
        .needs(h.ownContainer, ref('b0'))
        .asyncFactory(async (parent) => {
          await start(ofChild.app, { parent })
          void end(parent)
          await sleep(10)
        })
      await rejection(start(registry(own.app, migration)))
      t.strictSame(
        [...own.log, ...ofChild.log],
        Array(2).fill('rollback: The work was interrupted.'),
      )
    }
  },
)

timed("a close that an error caused rolls a child's singletons back too", async (t) => {
  const { log, app } = chain('singleton', 'tx', 'receipt')
  const parent = await start(registry())
  await start(app, { parent })
  await parent.close({ outcome: { status: 'failed', error: new Error('crash') } })
  t.strictSame(log, ['rollback: crash', 'failed'])
})

timed('a hook that fails after it was cut off is added to the error', async (t) => {
  for (const end of [(it) => it.close({ timeout: 10 }), (it) => shutDown(it, { timeout: 10 })]) {
    const slow = listing('slow').destroy(() => sleep(50).then(boom('late')))
    const error = await rejection(end(await start(registry(slow))))
    await sleep(100)
    t.strictSame(
      error.suppressed.map(({ cause }) => cause.message),
      ['late'],
    )
  }
})

timed('a failure that comes after a clean close is printed', async (t) => {
  const printed = t.capture(console, 'error')
  const closer = listing('closer').on(h.started, (_, container) =>
    container.close().then(boom('late')),
  )
  await rejection(start(registry(closer)))
  await sleep(1)
  t.match(printed.args(), [[{ message: /'closer' failed on event.*late/ }]])
})

timed('scopeOutcome still gives the error after the job has ended', async (t) => {
  const container = await start(registry(listing('reader', h.scopeOutcome).scoped('request')))
  let outcome
  const work = (scope) => (([outcome] = scope.get('reader')), boom()())
  const error = await rejection(withScope(container, 'request', work))
  t.strictSame(outcome(), { status: 'failed', error })
})

timed("a singleton's bracket rolls back if the shutdown has left work half done", async (t) => {
  const never = () => new Promise(() => {})
  const cases = [
    [[], (container) => void withScope(container, 'request', never), /^rollback: Jobs were still/],
    [listing('task').background(never), () => {}, /^rollback: Timed out waiting for 'task'/],
    [listing('task').background(() => sleep(5).then(boom('task'))), () => {}, /^rollback: task$/],
    [listing('worker').onStop(boom()), () => {}, /^commit$/],
  ]
  for (const [beans, begin, expected] of cases) {
    const { log, app } = chain('singleton', 'tx')
    const container = await start(registry(app, beans))
    begin(container)
    await rejection(shutDown(container, { timeout: 20 }))
    t.match(log.join(), expected)
  }
})
