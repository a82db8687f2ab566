// One suite of concurrent orders for each library of the recipes, against a real PostgreSQL.
import { execFileSync } from 'node:child_process'
import { chownSync, cpSync, existsSync, readdirSync, rmSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import pg from 'pg'
import { folderWith, until } from '../support/helpers.js'
import { begin, BUN, freePort, HERE, HOST } from './tools.js'

/** Debian keeps the server's programs off the PATH. */
function program(name) {
  const debian = '/usr/lib/postgresql'
  const versions = existsSync(debian)
    ? readdirSync(debian).map((it) => join(debian, it, 'bin'))
    : []
  const path = [...process.env.PATH.split(delimiter), ...versions]
    .map((it) => join(it, name))
    .find(existsSync)
  if (!path) throw new Error(`Install PostgreSQL, or put ${name} on the PATH.`)
  return path
}

/** Starts a server on loopback until the test ends, and gives the variables that lead to it. */
async function startServer(t) {
  const folder = folderWith({ teardown() {} }, {})
  // The server refuses to run as root.
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody']))
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined
  if (user) chownSync(folder, user.uid, user.gid)
  const call = (name, ...args) =>
    execFileSync(program(name), ['-D', 'data', ...args], { cwd: folder, stdio: 'pipe', ...user })
  const port = await freePort()
  call('initdb', '--username=shop', '--auth=trust', '--no-sync', '--no-locale')
  call('pg_ctl', '-l', 'log', '-o', `-h ${HOST} -p ${port} -k '' -F`, 'start')
  t.teardown(() => {
    call('pg_ctl', '-m', 'immediate', 'stop')
    rmSync(folder, { recursive: true })
  })
  return { PGHOST: HOST, PGPORT: `${port}`, PGUSER: 'shop', PGDATABASE: 'postgres' }
}

/** The rows and the mails that an order of each kind leaves. The kinds that are not listed must reject. */
const WHOLE = {
  plain: { parts: ['order', 'stock'], mails: ['order'] },
  unawaited: { parts: ['order', 'stock'], mails: ['order'] },
  savepoints: { parts: ['gift', 'order', 'stock'], mails: ['order', 'gift'] },
}
const NOTHING = { parts: [], mails: [] }

const RUNS = {
  'to the end': { signalAfter: 200, pace: 0, timeout: 60_000, isCutOff: false },
  'with a SIGTERM': { signalAfter: 20, pace: 5, timeout: 60_000, isCutOff: false },
  'with a SIGTERM and too little time': {
    signalAfter: 20,
    pace: 50,
    timeout: 1000,
    isCutOff: true,
  },
}

async function checkLedger(
  t,
  folder,
  env,
  runtime,
  library,
  { signalAfter, pace, timeout, isCutOff },
) {
  const client = new pg.Client({
    host: HOST,
    port: env.PGPORT,
    user: env.PGUSER,
    database: env.PGDATABASE,
  })
  await client.connect()
  try {
    await client.query(`drop table if exists parts;
      create table parts (id int, part text, unique (id, part) deferrable initially deferred)`)
    const service = begin(
      t,
      folder,
      { ...env, SHUTDOWN_TIMEOUT: timeout, MAILER_ENDS_IN: isCutOff ? 'destroy' : 'onStop' },
      ...runtime,
      'orders.js',
      library,
      `${pace}`,
    )
    const lines = () =>
      service.out
        .split('\n')
        .slice(0, -1)
        .map((it) => JSON.parse(it))
    const results = () => lines().filter(({ result }) => result)
    await until(() => results().length >= signalAfter || service.hasExited())
    t.equal(await service.stop(), isCutOff ? 1 : 0)
    t.equal(results().length, 200, 'every order settles')
    t.equal(
      results().some(({ result }) => result === 'cut off'),
      isCutOff,
    )

    const { rows } = await client.query('select * from parts order by part')
    const mails = lines().filter(({ mail }) => mail)
    const wrong = results().flatMap(({ id, kind, result }) => {
      const left = {
        parts: rows.filter((it) => it.id === id).map(({ part }) => part),
        mails: mails.filter((it) => it.id === id).map(({ mail }) => mail),
      }
      const expected = result === 'resolved' ? WHOLE[kind] : NOTHING
      const isRight = isDeepStrictEqual(left, expected) && !(result === 'rejected' && WHOLE[kind])
      return isRight ? [] : { id, kind, result, ...left }
    })
    t.strictSame(
      wrong,
      [],
      'each order that resolved is whole and has its mail, and the others left nothing',
    )
  } finally {
    await client.end()
  }
}

/** `folder` holds the compiled recipes. */
export function checkPostgres(test, folder) {
  test('PostgreSQL: 200 nested orders at once on a pool of two', async (t) => {
    const env = await startServer(t)
    cpSync(join(HERE, 'orders.js'), join(folder, 'orders.js'))
    const [node, bun] = [[process.execPath], BUN]
    const cases = [
      ...['drizzle', 'kysely', 'pg', 'typeorm'].map((it) => [it, node, it]),
      ['drizzle on Bun', bun, 'drizzle'],
    ]
    for (const [name, runtime, library] of cases)
      for (const [title, how] of Object.entries(RUNS))
        await t.test(`${name}, ${title}`, { timeout: 120_000 }, (t) =>
          checkLedger(t, folder, env, runtime, library, how),
        )
  })
}
