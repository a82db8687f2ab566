// Does one job at one size, and prints its milliseconds and the megabytes that its result keeps.
import assert from 'node:assert/strict'
import * as t from 'io-ts'
import { placeholders, properties } from '../dist/config/index.js'
import { bean, registry, startSync } from '../dist/index.js'
import { loadEnvironment, textResource } from '../dist/node/index.js'
import { readXml } from '../dist/xml/index.js'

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
