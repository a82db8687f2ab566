// Joining, committing, savepoints, callbacks, and code that outlives its transaction.
import { AsyncLocalStorage } from 'node:async_hooks'
import { sleep, timed } from '../support/clock.js'
import { boom, gate, rejection, thrown } from '../support/helpers.js'
import { lazily } from '../support/pool.js'
import { shop } from '../support/shop.js'

const SAVEPOINT = { nested: 'savepoint' }
const SEPARATE = { nested: 'separate' }
const ignore = () => {}

timed('nested calls share one transaction, which commits once', async (t) => {
  const { db, run, rows, pool } = await shop([], { size: 1 })
  const place = (id) =>
    run(async () => {
      db.insert(`order ${id}`)
      await run(() => sleep(1).then(() => db.insert(`stock ${id}`)))
      return [id, rows.length]
    })
  t.strictSame(await Promise.all([1, 2].map(place)), [
    [1, 0],
    [2, 2],
  ])
  db.insert('no transaction')
  t.strictSame(
    [rows, pool.begun.length],
    [['order 1', 'stock 1', 'order 2', 'stock 2', 'no transaction'], 2],
  )
})

timed('work that fails rolls back at once, and rejects with its own error', async (t) => {
  const { db, run, rows, afterCommit } = await shop()
  const error = new Error('no stock')
  let joined
  const began = Date.now()
  const failing = run(() => {
    db.insert('order')
    afterCommit(() => rows.push('mail'))
    joined = rejection(run(() => sleep(500)))
    throw error
  })
  t.equal(await rejection(failing), error)
  t.ok(Date.now() - began < 10)
  t.match(await joined, { message: /^'db': .*was rolled back/, cause: error })
  t.strictSame([rows, error.suppressed], [[], undefined])
})

timed('a commit waits for every joined call, and one that failed rolls it back', async (t) => {
  const { db, run, rows } = await shop()
  await run(() => void run(() => sleep(50).then(() => db.insert('late'))))
  t.strictSame(rows.splice(0), ['late'])
  const cause = new Error('no stock')
  for (const settle of [(it) => it, (it) => void it]) {
    const caught = () => (
      db.insert('order'),
      settle(run(() => sleep(5).then(() => Promise.reject(cause))).catch(ignore))
    )
    const error = await rejection(run(caught))
    t.match(
      error.message,
      /^'db': The transaction was rolled back, because a call that had joined it failed: no stock\n.*savepoint/,
    )
    t.strictSame([error.cause, rows], [cause, []])
  }
})

timed('separate begins its own transaction, with its own settings and callbacks', async (t) => {
  const { db, run, afterCommit, rows, pool } = await shop()
  const audit = () => (db.insert('audit'), afterCommit(() => db.insert('audit sent')))
  const outer = async () => {
    db.insert('order')
    await run(audit, { ...SEPARATE, settings: 'read committed' })
    await run(boom(), SEPARATE).catch(ignore)
    t.match(
      (await rejection(run(boom(), { settings: 'x' }))).message,
      /^'db': .*settings cannot join.*separate/,
    )
    t.match(
      (await rejection(run(boom(), { ...SAVEPOINT, settings: 'x' }))).message,
      /settings cannot join/,
    )
  }
  await run(outer, { settings: 'serializable' })
  t.strictSame(
    [rows, pool.begun],
    [
      ['audit', 'audit sent', 'order'],
      ['serializable', 'read committed', undefined],
    ],
  )
})

timed('a savepoint undoes only its own work and callbacks, also among parallel ones', async (t) => {
  const { db, run, afterCommit, rows } = await shop()
  const item = (name, end = ignore) =>
    run(async () => {
      db.insert(name)
      afterCommit(() => db.insert(`${name} sent`))
      await sleep(5).then(end)
    }, SAVEPOINT).catch(ignore)
  await run(async () => {
    await Promise.all([item('a'), item('b', boom()), item('c', () => item('d'))])
    await item('e', () => item('f').then(boom()))
    await item('g', () => run(boom()).catch(ignore))
  })
  t.strictSame(rows.splice(0), ['a', 'c', 'd', 'a sent', 'c sent', 'd sent'])
  await item('alone')
  t.strictSame(rows, ['alone', 'alone sent'], 'with no transaction open, it begins one')
})

timed(
  "a savepoint that has undone other code's write rolls the whole transaction back",
  async (t) => {
    const { db, run, rows } = await shop()
    const beside = (end) =>
      run(() =>
        Promise.all([
          run(() => sleep(10).then(end), SAVEPOINT).catch(ignore),
          sleep(5).then(() => db.insert('a')),
        ]),
      )
    t.match(
      (await rejection(beside(boom()))).message,
      /other code used it while a savepoint was open/,
    )
    await beside(ignore)
    t.strictSame(rows, ['a'])
  },
)

timed(
  'a savepoint is rolled back before its connection goes to the next transaction',
  async (t) => {
    const { db, run, rows } = await shop([], { size: 1 })
    let savepoint
    const failing = run(() => {
      savepoint = rejection(run(() => sleep(20), SAVEPOINT))
      return sleep(10).then(boom())
    })
    await Promise.all([rejection(failing), run(() => (db.insert('next'), sleep(50)))])
    t.strictSame(rows, ['next'])
    t.match((await savepoint).message, /was rolled back/)
  },
)

timed('callbacks run in order after the commit, outside it, and never reject run', async (t) => {
  const { db, run, afterCommit, rows, errors, pool } = await shop()
  await run(async () => {
    afterCommit(() => sleep(10).then(() => db.insert('first')))
    await run(() => afterCommit(boom('sync')))
    afterCommit(() => Promise.reject(new Error('async')))
    afterCommit(() => run(() => db.insert('last')))
    db.insert('order')
  })
  t.strictSame(rows.splice(0), ['order', 'first', 'last'])
  afterCommit(() => rows.push('at once'))
  afterCommit(boom('alone'))
  t.strictSame(
    [rows.splice(0), errors.map((it) => it.message)],
    [['at once'], ['sync', 'async', 'alone']],
  )

  pool.onCommit = boom('could not serialize')
  t.equal(
    (await rejection(run(() => afterCommit(() => rows.push('mail'))))).message,
    'could not serialize',
  )
  t.strictSame(rows, [])
})

timed("a callback's failure is printed by default, and so is that of onError", async (t) => {
  const printed = t.capture(console, 'error')
  for (const onError of [undefined, boom('reporter')]) {
    const { run, afterCommit } = await shop([], { onError })
    await run(() => afterCommit(boom('mail')))
  }
  await sleep(1)
  t.match(printed.args(), [
    ["An afterCommit callback of 'db' failed:", { message: 'mail' }],
    [{ message: 'reporter' }],
  ])
})

timed('outside leaves the transaction, also for what it begins', async (t) => {
  const { db, run, outside, rows } = await shop()
  await rejection(
    run(
      () => (outside(() => sleep(50).then(() => db.insert('cache'))), db.insert('order'), boom()()),
    ),
  )
  await sleep(100)
  t.strictSame([rows, outside(() => 1)], [['cache'], 1])
})

/** Runs stray code while the transaction is ending, and again long after. */
async function stray(end, act) {
  const it = await shop()
  const results = []
  const attempt = async () => results.push(await act(it))
  const later = (ms) =>
    sleep(ms)
      .then(attempt)
      .catch(({ message }) => results.push(/is ending|was rolled back/.exec(message)[0]))
  await it.run(() => (void later(1), void later(100), end(it))).catch(ignore)
  await sleep(200)
  return [results, it.rows]
}
const ENDS = {
  commit: ignore,
  rollback: boom(),
  'failed commit': ({ pool }) => void (pool.onCommit = (rows) => rows.length || boom()()),
}

timed('stray code never writes through the pool until after a commit', async (t) => {
  const write = ({ db }) => (db.insert('stray'), 'written')
  t.strictSame(await stray(ENDS.commit, write), [['is ending', 'written'], ['stray']])
  t.strictSame(await stray(ENDS.rollback, write), [['was rolled back', 'was rolled back'], []])
  t.strictSame(await stray(ENDS['failed commit'], write), [['is ending', 'was rolled back'], []])
})

timed('its run and afterCommit wait for the outcome', async (t) => {
  const viaRun = ({ db, run }) => run(() => (db.insert('stray'), 'ran'))
  const viaCallback = ({ db, afterCommit }) => afterCommit(() => db.insert('stray'))
  t.strictSame(await stray(ENDS.commit, viaRun), [
    ['ran', 'ran'],
    ['stray', 'stray'],
  ])
  t.strictSame((await stray(ENDS.commit, viaCallback))[1], ['stray', 'stray'])
  for (const end of [ENDS.rollback, ENDS['failed commit']]) {
    t.strictSame(await stray(end, viaRun), [['was rolled back', 'was rolled back'], []])
    t.strictSame((await stray(end, viaCallback))[1], [])
  }
})

timed("the work runs in the library's context, and again when the driver retries", async (t) => {
  const library = new AsyncLocalStorage()
  const once = (pool, use, attempt) => pool.transaction((it) => library.run(attempt, use, it))
  const { db, run, afterCommit, rows } = await shop([], {
    begin: (pool, use) => once(pool, use, 1).catch(() => once(pool, use, 2)),
  })
  let fromFirst
  const result = await run(async () => {
    const attempt = library.getStore()
    db.insert(`attempt ${attempt}`)
    afterCommit(() => rows.push(`mail ${attempt} ${library.getStore()}`))
    fromFirst ??= rejection(sleep(50).then(() => db.insert('stray')))
    if (attempt === 1) throw new Error('deadlock')
    return attempt
  })
  t.match((await fromFirst).message, /was rolled back/)
  t.strictSame([result, rows], [2, ['attempt 2', 'mail 2 undefined']])
})

timed('a library that gives up under the work locks it out, and no error is lost', async (t) => {
  const lost = new Error('timed out')
  const { db, run, rows } = await shop([], {
    begin: (pool, use) =>
      pool.transaction((it) => Promise.race([use(it), sleep(10).then(() => Promise.reject(lost))])),
  })
  const seen = gate()
  const work = () =>
    sleep(50).then(() => (seen.open(thrown(() => db.insert('late'))), boom('own')()))
  t.equal(await rejection(run(work)), lost)
  t.strictSame([(await seen).cause, rows], [lost, []])
  await sleep(1)
  t.match(lost.suppressed, [{ cause: { message: 'own' } }])

  const broken = await shop([], {
    begin: (pool, use) => pool.transaction(use).catch(boom('no rollback')),
  })
  t.match(await rejection(broken.run(boom())), {
    message: 'boom',
    suppressed: [{ cause: { message: 'no rollback' } }],
  })
  const swallowing = await shop([], { begin: (pool, use) => pool.transaction(use).catch(ignore) })
  t.equal((await rejection(swallowing.run(boom()))).message, 'boom')
})

timed('each misuse names the bean, the cause and the fix', async (t) => {
  const refusal = async (begin, work = () => sleep(5)) => {
    const it = await shop([], { begin })
    return (await rejection(it.run(() => work(it)))).message
  }
  const proper = (pool, use) => pool.transaction(use)
  t.match(
    await refusal(async () => {}),
    /^'db': Its begin function ended without calling use\. It must/,
  )
  t.match(
    await refusal(async (pool, use) => void use(pool)),
    /^'db': Its begin function ended before the work had/,
  )
  t.match(
    await refusal(
      (_, use) => use(),
      ({ db }) => db.insert('a'),
    ),
    /^'db': Its use was called without a transaction/,
  )
  t.match(
    await refusal(proper, ({ run }) => run(ignore, SAVEPOINT)),
    /^'db': .*Give transactional\(\) the option savepoint/,
  )
  t.match(
    await refusal(proper, ({ run }) => run(ignore, { nested: true })),
    /^'db': The option nested must be/,
  )
  for (const call of ['run', 'afterCommit', 'outside'])
    t.match(
      await refusal(proper, (it) => it[call](Promise.resolve())),
      /^'db': Expected a function/,
    )
  let late
  t.equal(await refusal((_, use) => ((late = use), boom('no connection')())), 'no connection')
  t.match((await rejection(late({}))).message, /called use after it had ended/)
})

timed('a query that was awaited beside a savepoint or a failure is sent before it', async (t) => {
  const { db, run, rows } = await shop([], {
    savepoint: (tx, use) => {
      const mark = tx.pending.length
      return use(tx).catch((error) => ((tx.pending.length = mark), Promise.reject(error)))
    },
  })
  await run(() => Promise.all([db.lazyInsert('kept'), run(boom(), SAVEPOINT).catch(ignore)]))
  t.strictSame(rows, ['kept'])

  const log = []
  const connection = { lazyQuery: () => lazily(() => log.push('query')) }
  const logged = await shop([], {
    begin: (_, use) => use(connection).catch(() => log.push('rollback')),
  })
  await rejection(
    logged.run(() => Promise.all([logged.db.lazyQuery(), Promise.reject(new Error())])),
  )
  t.strictSame(log, ['query', 'rollback'])
})
