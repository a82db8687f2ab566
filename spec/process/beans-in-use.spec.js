// A shutdown stops and destroys a bean only after the jobs and listeners that use it.
import * as h from 'haricot'
import { bean, registry, start } from 'haricot'
import { inScope, requestShutdown, shutDown, withScope } from 'haricot/node'
import { sleep, timed } from '../support/clock.js'
import { gate, listing, ref, rejection } from '../support/helpers.js'

/** A log whose lines end in the time since it was made, rounded down to 100 ms. */
function timeline() {
  const began = Date.now()
  const log = []
  const say = (text) => () =>
    void log.push(`${text} ${Math.floor((Date.now() - began) / 100) * 100}`)
  const running = (name, ...needs) => listing(name, ...needs).onStop(say(`<${name}`))
  const closable = (name, ...needs) => listing(name, ...needs).destroy(say(`-${name}`))
  return { log, say, running, closable }
}

timed('the holder stops first, and what the job or its holder needs after the job', async (t) => {
  const { log, say, running } = timeline()
  const handler = listing('handler', h.provider(ref('producer'))).scoped('request')
  const ticker = running('ticker', inScope('request', handler), ref('cache'))
  const container = await start(
    registry(running('producer'), running('cache'), running('unrelated'), handler, ticker),
  )
  void container.get(ticker)[0](() => sleep(500).then(say('job')))
  await shutDown(container)
  t.strictSame(log.slice(0, 3), ['<ticker 0', '<unrelated 0', 'job 500'])
  t.strictSame(log.slice(3).sort(), ['<cache 500', '<producer 500'])
})

timed('in a cycle, the holder still stops first', async (t) => {
  const { log, say, running } = timeline()
  const handler = listing('handler', ref('outbox')).scoped('request')
  const worker = running('worker', inScope('request', handler))
  const container = await start(registry(worker, handler, running('outbox', worker)))
  void container.get(worker)[0](() => sleep(500).then(say('job')))
  await shutDown(container)
  t.strictSame(log, ['<worker 0', 'job 500', '<outbox 500'])
})

timed(
  "a child's job holds its parent's bean, and an inner bean's job counts for its holder",
  async (t) => {
    const { log, say, running } = timeline()
    const parent = await start(registry(running('producer')))
    const part = listing('part', inScope('request', h.scopeOutcome))
    const ticker = running('ticker', h.inner(part), ref('producer'))
    const child = await start(registry(ticker), { parent })
    void child.get(ticker)[0][0](() => sleep(500).then(say('job')))
    await shutDown(parent)
    t.strictSame(log, ['<ticker 0', 'job 500', '<producer 500'])
  },
)

timed('a job from withScope may use any bean but those that could have begun it', async (t) => {
  const { log, say, running } = timeline()
  const container = await start(registry(running('producer'), running('worker', h.ownContainer)))
  void withScope(container, 'request', () => sleep(500).then(say('job')))
  await shutDown(container)
  t.strictSame(log, ['<worker 0', 'job 500', '<producer 500'])
})

timed('after half the timeout a stop hook goes ahead, and gets its whole timeout', async (t) => {
  const { log, say } = timeline()
  const stopped = gate()
  const queue = listing('queue').onStop(() => sleep(900).then(say('<queue')).then(stopped.open))
  const reader = listing('reader', inScope('request', queue))
  const container = await start(registry(queue, reader))
  void container.get(reader)[0](() => stopped.then(say('job')))
  await shutDown(container, { timeout: 1000 })
  t.strictSame(log, ['<queue 1400', 'job 1400'])
})

timed('a plain close waits for no job and no listener', async (t) => {
  const { log, running } = timeline()
  const Mail = h.event('mail').of()
  const sender = running('sender', h.publisher(Mail))
  const container = await start(
    registry(
      sender,
      listing('ear').on(Mail, () => sleep(500)),
    ),
  )
  const job = rejection(withScope(container, 'request', () => sleep(500)))
  void container.get(sender)[0]()
  await container.close()
  t.strictSame(log, ['<sender 0'])
  await job
})

timed('a job that gets its beans late still hears stopping', async (t) => {
  const stream = bean('stream')
    .factory(() => ({ ended: gate() }))
    .scoped('request')
  const container = await start(registry(stream.on(h.stopping, (it) => it.ended.open('heard'))))
  const job = withScope(container, 'request', (it) => sleep(300).then(() => it.get(stream).ended))
  await shutDown(container)
  t.equal(await job, 'heard')
})

const Joined = h.event('joined').of()
const announcer = listing('announcer', h.publisher(Joined))

timed('nothing is stopped or destroyed under a listener, or before the later ones', async (t) => {
  const { log, say, running, closable } = timeline()
  const slow = (name, need) => listing(name, ref(need)).on(Joined, () => sleep(200).then(say(name)))
  const parent = await start(registry(running('producer'), slow('second', 'producer')))
  const child = await start(registry(closable('smtp'), slow('first', 'smtp'), announcer), {
    parent,
  })
  void child.get(announcer)[0]()
  await shutDown(parent)
  t.strictSame(log, ['first 200', 'second 400', '<producer 400', '-smtp 400'])
})

timed(
  'an event or a job that a closing listener or a destroy hook leaves behind is awaited',
  async (t) => {
    const { log, say, closable } = timeline()
    const mail = listing('mail', ref('smtp')).on(Joined, () => sleep(200).then(say('mail')))
    const leaver = listing('leaver', h.publisher(Joined), inScope('request', ref('smtp')))
      .on(h.closing, ([, inJob]) => void inJob(() => sleep(200).then(say('job'))))
      .destroy(([publish, inJob]) => void inJob(() => sleep(200).then(() => void publish())))
    await shutDown(await start(registry(closable('smtp'), mail, leaver)))
    t.strictSame(log, ['job 200', 'mail 600', '-smtp 600'])
  },
)

timed('a timer that publishes until it is destroyed does not fail the shutdown', async (t) => {
  for (const isOwnListener of [false, true]) {
    let [isOpen, isTicking, underClosed] = [true, true, 0]
    const smtp = listing('smtp').destroy(() => (isOpen = false))
    const listen = (it) => it.on(Joined, () => sleep(50).then(() => (underClosed += !isOpen)))
    const ticker = listing('ticker', h.publisher(Joined), smtp).destroy(() => (isTicking = false))
    const beans = isOwnListener ? [listen(ticker)] : [ticker, listen(listing('mail', smtp))]
    const container = await start(registry(smtp, beans))
    const tick = () => isTicking && (void publish(), setTimeout(tick, 10))
    const [publish] = container.get(ticker)
    tick()
    await shutDown(container)
    await sleep(100)
    t.equal(underClosed, 0)
  }
})

timed(
  'a listener may await the shutdown or the close, while another is still awaited',
  async (t) => {
    const Quit = h.event('quit').of()
    const Relay = h.event('relay').of()
    for (const end of [
      shutDown,
      (it) => (void shutDown(it).catch(() => {}), sleep(1).then(() => it.close())),
    ]) {
      const { log, say, closable } = timeline()
      const quitter = listing('quitter', h.ownContainer).on(Quit, ([it]) =>
        sleep(5)
          .then(() => end(it))
          .then(say('quit')),
      )
      const relay = listing('relay', h.publisher(Quit)).on(Relay, ([publish]) => publish())
      const mail = listing('mail').on(Joined, () => sleep(200).then(say('mail')))
      const main = listing('main', h.publisher(Relay))
      const container = await start(
        registry(closable('smtp'), quitter, relay, mail, announcer, main),
      )
      await Promise.all([container.get(announcer)[0](), container.get(main)[0]()])
      t.strictSame(log, ['mail 200', '-smtp 200', 'quit 200'])
    }
  },
)

timed('a listener that only requests the shutdown, or closes a child, is awaited', async (t) => {
  const { log, say, closable } = timeline()
  const ear = listing('ear', requestShutdown, h.ownContainer).on(Joined, async ([end, parent]) => {
    await (await start(registry(), { parent })).close()
    end()
    await sleep(200).then(say('ear'))
  })
  const container = await start(registry(closable('smtp'), ear, announcer))
  await container.get(announcer)[0]()
  await sleep(100)
  t.strictSame(log, ['ear 200', '-smtp 200'])
})

timed('a listener that hangs is named, and the destroy hooks keep their time', async (t) => {
  const { log, say } = timeline()
  const smtp = listing('smtp').destroy(() => sleep(900).then(say('-smtp')))
  const ear = listing('ear', smtp).on(Joined, () => new Promise(() => {}))
  const container = await start(registry(smtp, ear, announcer))
  void container.get(announcer)[0]()
  t.match(
    (await rejection(shutDown(container, { timeout: 1000 }))).message,
    /^Listeners were still running after 1000 ms, and were cut off: 'ear' among the joined listeners\. Raise/,
  )
  t.strictSame(log, ['-smtp 1900'])
})

timed('a stream of jobs that nothing stops leaves the destroy hooks their time', async (t) => {
  const { log, say } = timeline()
  let isTicking = true
  const ticker = listing('ticker', inScope('request', h.scopeOutcome)).destroy(
    () => (isTicking = false),
  )
  const container = await start(
    registry(
      listing('db').destroy(() => sleep(400).then(say('-db'))),
      ticker,
      // New jobs begin while this listener runs, after the first ones were cut off.
      listing('slow').on(h.closing, () => sleep(20)),
    ),
  )
  const [inJob] = container.get(ticker)
  const tick = () => isTicking && (inJob(() => sleep(50)).catch(() => {}), setTimeout(tick, 10))
  tick()
  const { problems } = await rejection(shutDown(container, { timeout: 1000 }))
  t.strictSame([problems.length, log], [1, ['-db 1900']])
})
