import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { bean, registry, startSync } from 'haricot'
import t from 'tap'
import { boom, folderWith, listing, node, ref, ROOT, thrown } from '../support/helpers.js'

const lines = (...all) => ["import * as h from 'haricot'", ...all].join('\n')

function project(t, files) {
  const cwd = folderWith(t, {
    ...files,
    'package.json': '{"type":"module"}',
    'node_modules/.keep': '',
  })
  symlinkSync(ROOT, join(cwd, 'node_modules/haricot'), 'junction')
  return { cwd }
}
const haricot = (options, ...args) => node([join(ROOT, 'dist/cli/main.js'), ...args], options)

t.test(
  'with the switch, errors name the file and the line, and a duplicate names both',
  async (t) => {
    const options = project(t, {
      'my files/a.js': lines("export const a = h.bean('listener').value(1)"),
      'b.ts': lines(
        'interface Gone {}',
        '',
        "export const b = h.bean('listener').value(2 as number)",
      ),
      'app.ts': lines(
        "import { a } from './my files/a.js'",
        "import { b } from './b.js'",
        "const mail = h.defineModule('mail', {}, h.registry(h.bean('pool').needs(h.key('db').of()).value(0)))",
        'export default h.registry(a, b, mail)',
      ),
      'main.js': lines(
        "import { listening } from 'haricot/node'",
        "const base = h.bean().factory(() => { throw new Error('boom') })",
        'const say = (app) => h.start(app).catch((error) => console.log(error.message, error.hint))',
        "await say(h.registry(base.named('bad')))",
        "await say(h.registry(listening(h.key('server').of(), { port: 0 })))",
      ),
    })
    t.same((await haricot(options, 'check', 'app.ts')).stdout.split('\n\n').slice(1), [
      "  b.ts:4: 'listener' is defined more than once, also in my files/a.js:2. Rename one, or use override().",
      "  app.ts:4, module 'mail': 'mail/pool' needs 'db', which module 'mail' neither holds nor lists in its needs.\n",
    ])
    const { stdout } = await node(['--import', 'haricot/locations', 'main.js'], options)
    t.match(
      stdout,
      /^main.js:5: Creating 'bad' failed: boom undefined\n[^]*main.js:6: 'server.listening' needs/,
    )
  },
)

t.test('without it, an error about a definition mentions the switch', async (t) => {
  for (const app of [registry(listing('a', ref('b'))), registry(bean('a').factory(boom()))]) {
    const { hint, stack } = thrown(() => startSync(app))
    t.match([hint, stack], ["import 'haricot/locations'", "import 'haricot/locations'"])
  }
  t.equal(thrown(() => startSync(registry()).get('a')).hint, undefined)
})

t.test('check warns of likely slips, and fails for them only with --strict', async (t) => {
  const options = project(t, {
    'app.js': lines(
      "const [mine, theirs] = [1, 2].map((n) => h.bean('db').value(n))",
      "const user = h.bean('user').needs(mine, h.publisher(h.event('saved').of())).value(0)",
      "const ear = h.bean('ear').value(0).on(h.event('saved').of(), () => {}).on(h.started, () => {})",
      "export default h.registry(theirs, user, ear, h.bean('forgotten'))",
    ),
    'clean.js': lines("export default h.registry(h.bean('a').value(1))"),
  })
  const { code, stdout } = await haricot(options, 'check', 'app.js')
  t.equal(code, 0)
  t.match(stdout.split('\n\n'), [
    'No problems in 3 beans.',
    "Warning: app.js:3: 'user': It needs one definition of 'db' (app.js:2), but would get another",
    "Warning: app.js:5: 'forgotten': Its definition has no factory",
    "Warning: app.js:4: 'ear': It and 'user' use two declarations of the event 'saved'",
  ])
  const strict = await haricot(options, 'check', 'app.js', '--strict', '--json')
  t.same([strict.code, JSON.parse(strict.stdout).warnings.length], [1, 3])
  t.equal((await haricot(options, 'check', 'clean.js', '--strict')).code, 0)
})
