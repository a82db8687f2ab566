// What a timeout names, and whom a close waits for, where several things are under way.
import * as h from 'haricot'
import { bean, registry, start, startSync } from 'haricot'
import { runInScope, shutDown } from 'haricot/node'
import { sleep, timed } from '../support/clock.js'
import { boom, gate, listing, recorder, ref, rejection } from '../support/helpers.js'

const waitsIn = ({ problems }) =>
  problems.flatMap(({ pending = [], steps }) => pending.map((name, at) => `${name} ${steps[at]}`))
const awaiting = (name, wait, ...needs) =>
  bean(name)
    .needs(...needs)
    .asyncFactory(() => wait)

timed('a timeout names the prototypes that still wait, and none that has ended', async (t) => {
  const quick = gate()
  const parts = [awaiting('a', gate()), awaiting('b', quick), awaiting('c', gate())].map((it) =>
    it.scoped('prototype'),
  )
  const started = start(registry(parts, listing('whole', ...parts)), { timeout: 20 })
  quick.open()
  t.same(waitsIn(await rejection(started)), ['a factory', 'c factory'])
})

timed("a child's timeout names the parent's bean that it waits for, and no other", async (t) => {
  const [wanted, unrelated] = ['wanted', 'unrelated'].map((name) => awaiting(name, gate()).lazy())
  const parent = await start(registry(wanted, unrelated))
  void parent.getAsync(unrelated)
  const error = await rejection(start(registry(listing('user', wanted)), { parent, timeout: 5 }))
  t.same(waitsIn(error), ['wanted factory'])
})

timed("a scope's close waits for its bean to hear stopping, and a timeout says so", async (t) => {
  const stream = listing('stream')
    .scoped('request')
    .on(h.stopping, () => gate())
  const container = await start(registry(stream))
  const scope = container.openScope('request')
  scope.get(stream)
  const ended = rejection(shutDown(container, { timeout: 50 }))
  t.same(waitsIn(await rejection(scope.close({ timeout: 1 }))), ['stream stopping listeners'])
  await ended
})

timed('a bean whose scope has begun to close does not hear stopping', async (t) => {
  const [flushed, heard] = [gate(), []]
  const stream = listing('stream')
    .scoped('request')
    .on(h.stopping, () => void heard.push('stopping'))
    .destroy(() => flushed)
  const container = await start(registry(stream))
  const scope = container.openScope('request')
  scope.get(stream)
  const ends = [scope.close(), shutDown(container)]
  flushed.open()
  await Promise.all(ends)
  t.same(heard, [])
})

timed("a rollback's failed hook goes with the error, or with a close under way", async (t) => {
  const failing = gate()
  const part = listing('part').scoped('prototype').destroy(boom('hook'))
  const whole = awaiting('whole', failing, part).lazy()
  const [open, closing] = [await start(registry(part, whole)), await start(registry(part, whole))]
  const [alone, overlapped] = [open, closing].map((it) => rejection(it.getAsync(whole)))
  await sleep(1)
  const closed = rejection(closing.close())
  await sleep(1)
  failing.fail(new Error('factory'))
  t.match((await alone).suppressed, [{ _tag: 'DestroyFailed' }])
  t.same((await overlapped).suppressed, [])
  t.match((await closed).problems, [{ _tag: 'DestroyFailed' }])
})

timed("a child's aborted start gets the whole timeout of its parent's close", async (t) => {
  const { log, logged, slow } = recorder()
  const migrated = gate()
  const parent = await start(registry(logged('db')))
  const abort = new AbortController()
  const child = rejection(
    start(registry(slow('migration', migrated, ref('db'))), { parent, signal: abort.signal }),
  )
  await sleep(1)
  abort.abort()
  const closed = parent.close({ timeout: 60_000 })
  // A start that is aborted otherwise gives its factories one second.
  await sleep(5000)
  migrated.open()
  await Promise.all([child, closed])
  t.same(log, ['+db', '+migration', '-migration', '-db'])
})

timed(
  'an error that comes right after an abort is kept, also from a bean that holds the signal',
  async (t) => {
    const late = gate()
    const first = new Error('first')
    const beans = [awaiting('late', late, h.abortSignal), awaiting('bad', Promise.reject(first))]
    const failed = rejection(start(registry(beans)))
    await sleep(1)
    late.fail(new Error('second'))
    const { cause, suppressed } = await failed
    t.strictSame([cause, suppressed.map((it) => it.cause.message)], [first, ['second']])
  },
)

timed("a container's destroy hook does not see the request that closes it", async (t) => {
  let seen = 'nothing yet'
  const user = listing('user').scoped('request')
  const audit = listing('audit', h.current(user)).destroy(([get]) => void (seen = get()))
  const parent = startSync(registry(user))
  const child = startSync(registry(audit), { parent })
  await runInScope(parent.openScope('request'), () => child.close())
  t.equal(seen, undefined)
})
