import { existsSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import * as h from 'haricot'
import { bean, registry } from 'haricot'
import { environmentOf, placeholders, property } from 'haricot/config'
import { fetchScope, httpRequest, scopeOf } from 'haricot/http'
import {
  graphOf,
  htmlReport,
  timedStart,
  toDot,
  toMermaid,
  unusedBeans,
  whyNeeded,
} from 'haricot/inspect'
import t from 'tap'
import * as v from 'valibot'
import { boom, folderWith, node, ref, ROOT, thrown } from '../support/helpers.js'

const needing = (name, ...needs) =>
  bean(name)
    .needs(...needs)
    .factory(boom('a factory ran'))
const Ping = h.event('ping').of()
const app = registry(
  needing('web', h.provider(ref('cart')), h.all(ref('plugin')), h.inner(needing('', ref('db'))))
    .dependsOn(ref('db'))
    .alias('main'),
  needing('cart', h.struct({ db: ref('db') })).scoped('request'),
  needing('db').lazy(),
  needing('p').provides(ref('plugin')),
  needing('tracer'),
  needing('spare'),
  needing('ear')
    .on(Ping, () => {})
    .inject(ref('sink'), () => {}),
  needing('sink'),
).pipe(h.decorate(ref('db'), [ref('tracer')], (it) => it))

t.test('the graph has every kind of edge, also those from post-processors', async (t) => {
  t.same(
    graphOf(app).edges.map(({ from, kind, to }) => `${from} ${kind} ${to}`),
    [
      'web dependsOn db',
      'web provider cart',
      'web all p',
      'web inner db',
      'cart needs db',
      'db afterInit tracer',
      'ear inject sink',
    ],
  )
  const child = graphOf(registry(needing('a', ref('up'))), {
    parent: h.startSync(registry(bean('up').value(1))),
  })
  t.same(
    child.beans.map(({ source }) => source),
    ['registry', 'parent'],
  )
})

t.test('a broken registry is drawn with its faults, and names stay text', async (t) => {
  const graph = graphOf(
    registry(
      needing('a"]<b>&lt;\\\n', h.provider(ref('end')), ref('gone')),
      needing('end').scoped('request'),
    ),
  )
  t.equal(
    toMermaid(graph),
    `flowchart LR
  b0["a#34;#93;#60;b#62;#38;lt#59;#92;#10;<br>singleton"]:::fault
  b1["end<br>request"]
  b2["gone<br>missing"]:::fault
  b0 -.->|"provider"| b1
  b0 --> b2
  classDef fault stroke:#c62828,stroke-width:3px
  linkStyle 1 stroke:#c62828
`,
  )
  t.equal(
    toDot(graph),
    `digraph beans {
  rankdir=LR
  node [shape=box]
  b0 [label="a\\"]<b>&amp;lt;\\\\ \\nsingleton", color="#c62828", penwidth=2]
  b1 [label="end\\nrequest"]
  b2 [label="gone\\nmissing", color="#c62828", penwidth=2]
  b0 -> b1 [label="provider", style=dashed]
  b0 -> b2 [color="#c62828", penwidth=2]
}
`,
  )
  t.match(
    toMermaid(graphOf(registry(needing('$$ fa:fa-car')))),
    '#36;#8203;#36; fa#58;#8203;fa-car',
  )
  const cycle = graphOf(
    registry(needing('a', ref('b')), needing('b', ref('a'), ref('</script><x>'))),
  )
  t.ok(cycle.edges.every(({ isFaulty }) => isFaulty))
  t.notMatch(htmlReport(cycle, { title: '<x>' }), '<x>')
})

t.test("no setting's value is shown", async (t) => {
  const graph = graphOf(
    registry(needing('a', property('good', v.string()), property('bad', v.number()))).pipe(
      placeholders(environmentOf({ good: 'visible', bad: 'visible' })),
    ),
  )
  t.same([graph.beans.length, graph.problems.length], [1, 1])
  t.notMatch(JSON.stringify(graph) + htmlReport(graph), 'visible')
})

t.test('what is unused, and why a bean is needed', async (t) => {
  const graph = graphOf(app)
  t.same(unusedBeans(graph, ['main']), ['spare'])
  const why = (...args) =>
    whyNeeded(graph, ...args).map((edges) => edges.map(({ from, to }) => `${from}>${to}`).join(' '))
  t.same(
    [why('tracer'), why('tracer', ['cart']), why('spare', ['web']), why('web')],
    [['web>db db>tracer'], ['cart>db db>tracer'], [], ['']],
  )
  t.match(thrown(() => why('tarcer')).message, "Did you mean 'tracer'?")
})

t.test('a timed start gives each bean, and the critical path', async (t) => {
  class Web {}
  const slow = bean('slow')
    .needs(h.inner(bean().asyncFactory(() => sleep(200))))
    .factory(() => 1)
  const { container, timeline } = await timedStart(
    registry(
      bean('web').needs(ref('quick'), slow).construct(Web),
      slow,
      bean('quick').value(1),
      bean('idle').value(1).lazy(),
    ),
  )
  t.type(container.get(Web), Web)
  t.same(
    [timeline.beans.map(({ name }) => name), timeline.criticalPath],
    [
      ['quick', 'slow', 'web'],
      ['slow', 'web'],
    ],
  )
  t.ok(timeline.beans[1].end <= timeline.beans[2].start && timeline.beans[2].end <= timeline.total)
})

t.test('the command', async (t) => {
  const cwd = folderWith(t, {
    'package.json': '{"type":"module"}',
    'node_modules/.keep': '',
    'db.ts':
      "import { bean } from 'haricot'\nexport const db = bean('db').factory((): void => console.log('built'))",
    'app.ts': `import { bean, key, profile, registry } from 'haricot'
      import { db } from './db.js'
      console.log('noise'); setInterval(() => {}, 1000)
      export const app = registry(db, bean('web').needs(db).value(1), bean('spare').value(1), bean('x').needs(key('no').of<number>()).value(1).when(profile('broken')))`,
    'two.js':
      "import { bean, registry } from 'haricot'\nexport const a = registry(), b = registry(bean('bad').factory(() => JSON.parse('')))",
    'runs.js': `import { bean, registry, started } from 'haricot'
      export default registry(bean('worker').factory(() => (console.log('built'), {})).lazy()
        .onStart(() => console.log('works')).on(started, () => console.log('heard')))`,
    'bad.js': 'throw new Error("boom")',
  })
  symlinkSync(ROOT, join(cwd, 'node_modules/haricot'), 'junction')
  const haricot = (line) =>
    node([join(ROOT, 'dist/cli/main.js'), ...line.split(' ').filter(Boolean)], { cwd })
  for (const [line, code, stdout, stderr = /^noise\n$/] of [
    ['--help', 0, /^Usage/, /^$/],
    ['check app.ts', 0, /^No problems in 3 beans.\n$/, /^noise\n$/],
    ['check app.ts --profile broken', 1, "'x' needs 'no'"],
    ['graph app.ts --format dot --profile a,broken', 1, /^digraph/, 'wiring problems'],
    ['unused app.ts --root web', 1, /^spare\n\nLook-ups by name/],
    ['why db app.ts', 0, /^web → db\n$/],
    ['report app.ts', 0, 'haricot-report.html', /^noise\n$/],
    ['report app.ts --start --out timed.html', 0, 'timed.html', 'built'],
    ['report runs.js --build', 0, 'haricot-report.html', /^built\n$/],
    ['report runs.js --start', 0, 'haricot-report.html', /^built\nworks\nheard\n$/],
    ['report two.js --export b --start', 1, "Creating 'bad' failed", /^$/],
    ['check two.js', 2, /^$/, 'Choose one with --export: a, b.'],
    ['check bad.js --json', 2, '{"error":"bad.js: It cannot be imported: boom"}', 'boom'],
    ['check no.js', 2, /^$/, 'no such file'],
    ['chekc two.js', 2, /^$/, "Did you mean 'check'?"],
    ['check two.js --start', 2, /^$/, 'has no --start'],
    ['unused two.js', 2, /^$/, '--root'],
    ['', 2, /^$/, 'Usage'],
  ])
    t.match(await haricot(line), { code, stdout, stderr }, line)
  t.match(JSON.parse((await haricot('graph app.ts --json')).stdout), {
    edges: [{ from: 'web', to: 'db' }],
  })
  t.ok(
    existsSync(join(cwd, 'haricot-report.html')) &&
      readFileSync(join(cwd, 'timed.html'), 'utf8').includes('<h2>Start:'),
  )
})

t.test('a timed start supplies a renamed request, as a plain one does', async (t) => {
  const part = h.defineModule('part', { exports: [httpRequest()] }, registry(httpRequest()))
  const renamed = ref('req')
  const { container } = await timedStart(
    h.mount(part, 'copy', { rename: [[httpRequest(), renamed]] }),
  )
  const reply = fetchScope(
    container,
    (request) => new Response(scopeOf(container, request).get(renamed).method),
  )
  t.equal(await (await reply(new Request('http://localhost/'))).text(), 'GET')
  await container.close()
})

t.test('an edge has the kind that was written, whatever lies between', async (t) => {
  const one = bean('one').value(new Date()).provides(ref('some'))
  const typed = h.key('one').of(Date)
  const kindsOf = (need, ...steps) =>
    graphOf(registry(one, needing('user', need)).pipe(...steps)).edges.map(({ kind }) => kind)
  t.same(kindsOf(typed), ['needs'])
  t.same(kindsOf(h.struct({ one })), ['needs'])
  t.same(
    kindsOf(
      ref('some'),
      h.decorate(ref('some'), (it) => it),
    ),
    ['needs'],
  )
  t.same(kindsOf(h.asyncProvider(one)), ['provider'])
  t.same(kindsOf(h.provider(h.all(ref('some')))), ['provider'])
  t.same(kindsOf(h.allByName(ref('some'))), ['all'])
})
