// A small service in a fresh process, on the build in the given folder. It prints each step's milliseconds.
import 'node:http'
import assert from 'node:assert/strict'
import { fileURLToPath, pathToFileURL } from 'node:url'
import * as t from 'io-ts'

const dist = pathToFileURL(process.argv[2])
const classes = Array.from({ length: 300 }, (_, at) =>
  new Function(`return class Bean${at} { constructor(a, b, c) { this.needs = [a, b, c] } }`)(),
)
// The classes are compiled before the clock starts, since they are the program's own.
for (const type of classes) new type()
const Settings = t.type({
  db: t.type({ url: t.string, poolSize: t.number, ssl: t.boolean }),
  http: t.type({ host: t.string, port: t.number, origins: t.array(t.string) }),
  log: t.type({ level: t.string, levels: t.record(t.string, t.string) }),
})
const times = [performance.now()]

const [{ bean, registry, start }, { placeholders, properties }, { loadEnvironment }] =
  await Promise.all(['', '/config', '/node', '/http'].map((it) => import(`${dist}${it}/index.js`)))
times.push(performance.now())

const environment = await loadEnvironment(
  fileURLToPath(new URL('cold-service.yaml', import.meta.url)),
  { env: { DB_POOL_SIZE: '20' } },
)
times.push(performance.now())

const beans = []
for (const [at, type] of classes.entries()) {
  const needs = at ? [at >> 1, at >> 2, at >> 3].map((n) => beans[n]) : [properties('', Settings)]
  beans.push(
    bean(`bean${at}`)
      .needs(...needs)
      .construct(type),
  )
}
const container = await start(registry(beans).pipe(placeholders(environment)))
times.push(performance.now())

assert.deepEqual(container.get(beans[0]).needs[0].db, {
  url: 'postgres://localhost/shop',
  poolSize: 20,
  ssl: false,
})
console.log(JSON.stringify(times.slice(1).map((time, at) => time - times[at])))
