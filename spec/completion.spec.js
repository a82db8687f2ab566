// What an editor offers at the cursor, which § marks.
import { join } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { OPTIONS } from './support/compiler.js'
import { ROOT } from './support/helpers.js'

const FILE = join(ROOT, 'spec/types/editing.ts')
const HEAD = `import * as h from 'haricot'
import { withScope } from 'haricot/node'
const db = h.bean('db').value({ query() {} })
const cart = h.bean('cart').value({ items: 0 }).scoped('request')
const saved = h.event('saved').of<{ id: number }>()
const user = h.bean('user').needs(db)
const app = h.registry(db, cart, h.scope('batch'), h.defineModule('empty', {}, h.registry()))
const lenient = h.startSync(app)
const strict = h.startSync(h.strict(app))
const request = strict.openScope('request');
`

let text = ''
let version = 0
const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getCompilationSettings: () => OPTIONS,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [FILE],
  getScriptVersion: (path) => (path === FILE ? `${version}` : '0'),
  getScriptSnapshot: (path) =>
    ts.ScriptSnapshot.fromString(path === FILE ? text : (ts.sys.readFile(path) ?? '')),
})

function completionsIn(code) {
  text = HEAD + code.replace('§', '')
  version++
  const found = service.getCompletionsAtPosition(FILE, HEAD.length + code.indexOf('§'), {})
  return (found?.entries ?? []).map(({ name }) => name).sort()
}

t.test("a callback's parameter offers its members", async (t) => {
  const calls = [
    'user.factory((it) => it.§)',
    'user.factory((it) => ({ rows: it.§ }))',
    'user.factory((it) => { return it.§ })',
    'user.asyncFactory(async (it) => it.§)',
    'user.bracket((it, use) => it.§)',
    'user.takes<[id: number]>().factory((it, id) => it.§)',
    ...['init', 'asyncInit', 'destroy', 'onStart', 'onStop', 'background'].map(
      (step) => `db.${step}((it) => it.§)`,
    ),
    'db.on(saved, (it) => it.§)',
    'db.inject(cart, (it) => it.§)',
    'cart.inject(db, (_, it) => it.§)',
    'app.pipe(h.decorate(db, (it) => it.§))',
    "withScope(strict, 'request', (scope) => scope.get(db).§)",
  ]
  for (const code of calls) t.strictSame(completionsIn(code), ['query'], code)
  t.strictSame(completionsIn('db.on(saved, (_, payload) => payload.§)'), ['id'])
})

t.test("a call that takes a bean's name offers the names, and no message", async (t) => {
  for (const from of ['lenient', 'strict', 'request'])
    for (const method of ['get', 'getAsync', 'resolver', 'acquire'])
      for (const typed of ['', 'ca', 'cart']) {
        const code = `${from}.${method}('${typed}§')`
        // A lenient container takes any name, so the compiler also lists what has been typed.
        const expected = new Set(['cart', 'db', ...(from === 'lenient' ? [typed] : [])])
        t.strictSame(completionsIn(code), [...expected].sort(), code)
      }
})

t.test("a call that takes a scope's name offers the scopes", async (t) => {
  const calls = ['lenient', 'strict'].flatMap((from) => [
    `${from}.openScope('§')`,
    `withScope(${from}, '§', () => {})`,
  ])
  for (const code of calls) t.strictSame(completionsIn(code), ['batch', 'request', 'session'], code)
})
