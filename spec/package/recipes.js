// Compiles the files of docs/recipes.md with the installed package, and uses each as a client would.
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { Queue, QueueEvents } from 'bullmq'
import { folderWith, rejection, ROOT } from '../support/helpers.js'
import { checkPostgres } from './postgres.js'
import { begin, freePort, HOST, run, tool } from './tools.js'

const LIBRARIES = [
  '@electric-sql/pglite',
  '@types/node',
  '@types/pg',
  'bullmq',
  'croner',
  'drizzle-orm',
  'fastify',
  'graphql',
  'kysely',
  'pg',
  'pino',
  'typeorm',
  'zod',
]

function write(folder) {
  const page = readFileSync(join(ROOT, 'docs/recipes.md'), 'utf8')
  for (const name of LIBRARIES) {
    const link = join(folder, 'node_modules', name)
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync([tool(name), join(ROOT, 'node_modules', name)].find(existsSync), link, 'junction')
  }
  for (const [, file, code] of page.matchAll(/^```ts file=(\S+)\n(.*?)^```/gms))
    writeFileSync(join(folder, file), code)
  const compilerOptions = {
    strict: true,
    target: 'es2022',
    module: 'nodenext',
    types: ['node'],
    skipLibCheck: true,
  }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
}

export function checkRecipes(test, project) {
  const folder = join(project, 'recipes')

  test('the recipes compile', async (t) => {
    write(folder)
    t.equal(run(folder, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc')), '')
  })

  test('Fastify: a note is committed before the reply, and logged with its request', async (t) => {
    const service = begin(t, folder, { HTTP_PORT: '0' }, process.execPath, 'web.js')
    await service.says('listening')
    const url = `${/http:[^"]+/.exec(service.out)}/notes`
    const post = async (body, headers = { 'x-user': 'ann' }) =>
      (await fetch(url, { method: 'POST', body, headers })).status
    t.same([await post('milk'), await post('milk'), await post('eggs', {})], [201, 500, 401])
    t.same(await (await fetch(url, { headers: { 'x-user': 'bob' } })).json(), [
      { author: 'ann', body: 'milk' },
    ])
    t.equal(await service.stop(), 0)
    const lines = service.out.trim().split('\n').map(JSON.parse)
    t.same(
      lines.filter(({ msg }) => msg === 'added a note').map(({ requestId }) => requestId),
      ['req-1'],
    )
  })

  test('GraphQL: a mutation with an error is rolled back', async (t) => {
    const { POST, container } = await import(pathToFileURL(join(folder, 'graphql.js')))
    const ask = async (query) =>
      (
        await POST(
          new Request('http://localhost/', { method: 'POST', body: JSON.stringify({ query }) }),
        )
      ).json()
    t.match(await ask('mutation { a: add(body: "milk") b: add(body: "") }'), {
      errors: [{ message: 'needs a body' }],
    })
    t.same(await ask('mutation { add(body: "eggs") }'), { data: { add: true } })
    t.same(await ask('{ count }'), { data: { count: 1 } })
    await container.close()
  })

  test('cron: a slow tick never overlaps the next, and ends before the service does', async (t) => {
    const service = begin(t, folder, {}, process.execPath, 'schedule.js')
    await service.says('writing 1')
    t.equal(await service.stop(), 0)
    t.strictSame(service.out.trim().split('\n'), ['writing 0', 'wrote 0', 'writing 1', 'wrote 1'])
  })

  checkPostgres(test, folder)

  test('BullMQ: each job commits or rolls back, and the worker ends on SIGTERM', async (t) => {
    const port = await freePort()
    const redis = begin(
      t,
      folderWith(t, {}),
      {},
      'redis-server',
      '--bind',
      HOST,
      '--port',
      `${port}`,
      '--save',
      '',
    )
    await redis.says('Ready to accept')
    const worker = begin(t, folder, { REDIS_PORT: `${port}` }, process.execPath, 'worker.js')
    const options = { connection: { host: HOST, port } }
    const [queue, events] = [new Queue('notes', options), new QueueEvents('notes', options)]
    const result = async (body) =>
      (await queue.add('note', { body })).waitUntilFinished(events, 60_000)
    try {
      t.equal(await result('milk'), 1)
      t.equal((await rejection(result('x'.repeat(21)))).message, 'The note is too long.')
      t.match((await rejection(result('milk'))).message, 'duplicate key')
      t.equal(await result('eggs'), 2)
      t.equal(await worker.stop(), 0)
    } finally {
      await Promise.all([queue.close(), events.close()])
    }
  })
}
