// Does one job at one size, and prints its milliseconds and the megabytes that its result keeps.
import assert from 'node:assert/strict'
import * as t from 'io-ts'
import { placeholders, properties } from '../dist/config/index.js'
import * as h from '../dist/index.js'
import { loadEnvironment, textResource } from '../dist/node/index.js'
import { readXml } from '../dist/xml/index.js'

const { bean, registry, startSync } = h

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at))

class Link {
  constructor(first, second) {
    this.first = first
    this.second = second
  }
}

const settings = (name, write) => (count) => {
  const file = textResource(write(count), name)
  return async () => {
    const limits = bean('limits')
      .needs(properties('limit', t.record(t.string, t.number)))
      .factory((it) => it)
    const environment = await loadEnvironment(file, { env: {} })
    const container = startSync(registry(limits).pipe(placeholders(environment)))
    assert.equal(container.get(limits)[`k${count - 1}`], count - 1)
    return [environment, container]
  }
}

const ref = (name) => h.key(name).of()
const values = (count) => lines(count, (at) => bean(`b${at}`).value(at))

const editing = (edit) => (count) => () => {
  const beans = values(count)
  const container = startSync(beans.reduce((app, each) => app.pipe(edit(each)), registry(beans)))
  assert.equal(container.get(beans.at(-1)), -1)
  return container
}

const needing = (count, need) =>
  lines(count, (at) =>
    bean(`user${at}`)
      .needs(need)
      .factory((it) => it),
  )

/** Each prepares its input, and gives the function that is measured. */
export const JOBS = {
  'define and start beans': (count) => () => {
    const beans = []
    for (let at = 0; at < count; at++)
      beans.push(
        bean(`b${at}`)
          .needs(...(at ? [beans[at - 1], beans[at >> 1]] : []))
          .construct(Link),
      )
    return startSync(registry(beans))
  },
  'one `decorate` for each bean': editing((each) => h.decorate(each, () => -1)),
  'one `override` for each bean': editing(({ name }) => h.override(bean(name).value(-1))),
  'publishers, and as many listeners': (count) => async () => {
    const Ping = h.event('ping').of()
    const heard = []
    const ears = values(count).map((each) => each.on(Ping, (at) => heard.push(at)))
    const shops = needing(count, h.publisher(Ping)).map((each) => each.destroy(() => {}))
    const container = startSync(registry(shops, ears))
    await container.get('user0')()
    await container.close()
    assert.equal(heard.length, count)
    return container
  },
  'providers, and as many consumers': (count) => () => {
    const Sink = ref('sink')
    const sinks = values(count).map((each, at) => (at ? each : each.primary()).provides(Sink))
    const container = startSync(registry(sinks, needing(count, Sink)))
    assert.equal(container.get(`user${count - 1}`), 0)
    return container
  },
  'a chain of aliases': (count) => () => {
    const aliases = lines(count, (at) => h.alias(ref(`b${at}`), `b${at + 1}`))
    const container = startSync(registry(aliases.reverse(), values(1)))
    assert.equal(container.aliasesOf('b0').length, count)
    return container
  },
  'close children with async listeners': (count) => async () => {
    let heard = 0
    const app = registry(values(1)[0].on(h.closing, async () => heard++))
    const parent = startSync(registry())
    const children = lines(count, () => startSync(app, { parent }))
    await parent.close()
    assert.equal(heard, count)
    return children
  },
  'load and bind .properties keys': settings('a.properties', (count) =>
    lines(count, (at) => `limit.k${at}=\${no:${at}}`).join('\n'),
  ),
  'load and bind .env keys': settings('.env', (count) =>
    lines(count, (at) => `LIMIT_K${at}="${at}"`).join('\n'),
  ),
  'load and bind JSON keys': settings(
    'a.json',
    (count) => `{"limit":{${lines(count, (at) => `"k${at}":${at}`).join(',\n')}}}`,
  ),
  'load and bind YAML keys': settings(
    'a.yaml',
    (count) => `limit:\n${lines(count, (at) => `  k${at}: ${at}`).join('\n')}`,
  ),
  'read and start XML beans': (count) => {
    const beans = lines(
      count,
      (at) =>
        `<bean id="b${at}" class="Link"><constructor-arg ${at ? `ref="b${at - 1}"` : 'value=""'}/><property name="second" value="${at}"/></bean>`,
    )
    const file = textResource(`<beans>${beans.join('\n')}</beans>`, 'beans.xml')
    return async () => startSync(await readXml(file, { classes: { Link } }))
  },
}

/** The microseconds that closing a small child takes, under a parent of that many beans. */
function closeChildren(count) {
  const chain = lines(count, (at) =>
    bean(`b${at}`)
      .needs(...(at ? [ref(`b${at - 1}`)] : []))
      .construct(Link)
      .destroy(() => {}),
  )
  const parent = startSync(registry(chain))
  const app = registry(needing(3, h.provider(chain.at(-1))).map((each) => each.destroy(() => {})))
  const children = lines(5000, () => startSync(app, { parent }))
  const began = performance.now()
  for (const child of children) child.close()
  return (1000 * (performance.now() - began)) / children.length
}

const [title, count] = process.argv.slice(2)
if (Object.hasOwn(JOBS, title)) {
  const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed)
  await JOBS[title](1000)()
  const job = JOBS[title](Number(count))
  const before = heap()
  const began = performance.now()
  globalThis.kept = await job()
  console.log(JSON.stringify([performance.now() - began, (heap() - before) / 2 ** 20]))
}
if (title === 'close a child') console.log(closeChildren(Number(count)))
