// A service that places 200 orders at once through one library, and prints what became of each.
// It runs in the folder of the compiled recipes: node orders.js drizzle
import { setTimeout as sleep } from 'node:timers/promises'
import { sql as drizzleSql } from 'drizzle-orm'
import { bean, registry, strict } from 'haricot'
import { run, transactionsOf } from 'haricot/node'
import { sql as kyselySql } from 'kysely'

const [library, pace] = process.argv.slice(2)
const { database, Db } = await import(`./on-${library}.js`)
const execute = {
  drizzle: (db, text) => db.execute(drizzleSql.raw(text)),
  kysely: (db, text) => kyselySql.raw(text).execute(db),
  pg: (db, text) => db.query(text),
  typeorm: (db, text) => db.query(text),
}[library]

const ignore = () => {}
const fail = (message) => Promise.reject(new Error(message))
const SAVEPOINT = { nested: 'savepoint' }

const repository = bean('repository')
  .needs(Db)
  .factory((db) => ({
    add: async (id, part) => execute(db, `insert into parts values (${id}, '${part}')`),
    disconnect: async () => execute(db, 'select pg_terminate_backend(pg_backend_pid())'),
    breakSql: async () => execute(db, 'select 1 / 0'),
  }))

const stock = bean('stock')
  .needs(repository, transactionsOf(Db))
  .factory(({ add }, { run }) => ({
    take: (id, then = ignore) => run(() => add(id, 'stock').then(then)),
  }))

/** What each kind of order does once its first row is written. The check knows the parts that each must leave. */
const kindsOf = ({ add, breakSql, disconnect }, stock, { run, afterCommit }, mail) => {
  const extra = (id, part, then) =>
    run(async () => {
      await add(id, part)
      afterCommit(() => mail(id, part))
      await then?.()
    }, SAVEPOINT).catch(ignore)
  return {
    plain: (id) => stock.take(id),
    unawaited: (id) => void stock.take(id).catch(ignore),
    failingWork: (id) => stock.take(id).then(() => fail('work')),
    // The constraint is deferred, so only the commit fails.
    failingCommit: (id) => stock.take(id).then(() => add(id, 'stock')),
    caughtSql: (id) => stock.take(id).then(() => breakSql().catch(ignore)),
    lostConnection: (id) => stock.take(id).then(() => (id < 100 ? disconnect() : fail('work'))),
    caughtJoined: (id) => stock.take(id, () => fail('joined')).catch(ignore),
    failingSibling: (id) =>
      Promise.all([
        stock.take(id, () => sleep(5).then(() => add(id, 'late'))),
        sleep(2).then(() => fail('sibling')),
      ]),
    failsUnderSavepoint: (id) =>
      Promise.all([extra(id, 'gift', () => sleep(5)), sleep(2).then(() => fail('outer'))]),
    savepoints: (id) =>
      stock
        .take(id)
        .then(() =>
          Promise.all([
            extra(id, 'thrown', () => fail('savepoint')),
            extra(id, 'gift', () => extra(id, 'deep', breakSql)),
            extra(id, 'caught', () => breakSql().catch(ignore)),
          ]),
        ),
  }
}

// A shutdown that runs out of time lets the stop hooks go ahead, so there the mailer must last until it is destroyed.
const endingHook = process.env.MAILER_ENDS_IN
const idleMailer = bean('mailer').factory(() => ({ isStopped: false }))
const mailer = idleMailer[endingHook]((it) => (it.isStopped = true))

const orders = bean('orders')
  .needs(repository, stock, transactionsOf(Db), mailer)
  .factory((repository, stock, transactions, mailer) => {
    const mail = async (id, part) => {
      await sleep(1)
      if (!mailer.isStopped) console.log(JSON.stringify({ id, mail: part }))
    }
    const kinds = Object.entries(kindsOf(repository, stock, transactions, mail))
    return (id) => {
      const [kind, finish] = kinds[id % kinds.length]
      const work = async () => {
        await repository.add(id, 'order')
        transactions.afterCommit(() => mail(id, 'order'))
        await sleep(Number(pace))
        await finish(id)
      }
      const report = (result) => console.log(JSON.stringify({ id, kind, result }))
      return transactions.run(work).then(
        () => report('resolved'),
        (error) => report(error.problems?.[0].cutOff ? 'cut off' : 'rejected'),
      )
    }
  })

const timeout = Number(process.env.SHUTDOWN_TIMEOUT)
const container = await run(strict(registry(database, repository, stock, mailer, orders)), {
  timeout,
  onError: (error) => console.log(JSON.stringify({ shutdown: error.message })),
})
await Promise.all(Array.from({ length: 200 }, (_, id) => container.get(orders)(id)))
// Like a server, it stays up until it is told to end.
setInterval(ignore, 1000)
