import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { compile } from './support/compiler.js'
import { ROOT } from './support/helpers.js'

const folder = join(ROOT, 'spec/types')

t.test(
  'mistakes do not compile, each with its message, and all else compiles and emits',
  async (t) => {
    const sources = new Map()
    const expected = []
    for (const name of readdirSync(folder).filter((each) => each.endsWith('.ts'))) {
      const path = join(folder, name)
      const lines = readFileSync(path, 'utf8')
        .split('\n')
        .map((text, at) => {
          const [, message] = /^\s*\/\/ @ts-expect-error (.+)/.exec(text) ?? []
          if (message) expected.push({ path, line: at + 2, message })
          return message ? '' : text
        })
      sources.set(path, lines.join('\n'))
    }
    const { errors } = compile(sources, { noErrorTruncation: false })
    const isAt = (a) => (b) => a.path === b.path && a.line === b.line
    for (const each of expected)
      t.match(
        errors
          .filter(isAt(each))
          .map((error) => error.message)
          .join('\n'),
        each.message,
        `${basename(each.path)}:${each.line}`,
      )
    t.same(
      errors.filter((error) => !expected.some(isAt(error))),
      [],
    )
  },
)

/** Forty levels of beans with three needs each. The top tenth are request beans, and five are async. */
function strictInstantiations(count) {
  const width = count / 40
  const lines = ["import { bean, registry, start, strict } from 'haricot'"]
  for (let at = 0; at < count; at++) {
    const needs = at < width + 2 ? [] : [at - width, at - width - 1, at - width - 2]
    const scope = at >= 0.9 * count ? ".scoped('request')" : ''
    const init = (at + count / 10) % (count / 5) === 0 ? '.asyncInit(() => {})' : ''
    lines.push(
      `class C${at} { p${at} = 0; constructor(${needs.map((n) => `readonly d${n}: C${n}`)}) {} }`,
      `const b${at} = bean('b${at}').needs(${needs.map((n) => `b${n}`)}).construct(C${at})${scope}${init}`,
    )
  }
  const beans = Array.from({ length: count }, (_, at) => `b${at}`)
  lines.push(
    `(await start(strict(registry(${beans})))).openScope('request').getAsync(${beans.at(-1)})`,
  )
  const { program, errors } = compile(new Map([[join(folder, 'large.ts'), lines.join(';\n')]]), {
    types: [],
    declaration: false,
  })
  return { errors, each: Math.round(program.getInstantiationCount() / count) }
}

t.test('the strict checks cost at most 600 instantiations a bean', async (t) => {
  const [small, large] = [400, 1000].map(strictInstantiations)
  t.same([small.errors, large.errors], [[], []])
  t.ok(large.each <= 600, `1,000 beans take ${large.each} each`)
  t.ok(large.each <= small.each, `400 take ${small.each}`)
})

t.test('checking a registry grows linearly', async (t) => {
  const instantiations = (count) => {
    const lines = ["import { bean, registry, start } from 'haricot'"]
    for (let at = 0; at < count; at++) {
      const needs = at < 3 ? [] : [at - 1, at - 2, at - 3]
      lines.push(
        `class C${at} { p${at} = 0; constructor(${needs.map((n) => `readonly d${n}: C${n}`)}) {} }`,
        `const b${at} = bean('b${at}').needs(${needs.map((n) => `b${n}`)}).construct(C${at})`,
      )
    }
    lines.push(
      `(await start(registry(${Array.from({ length: count }, (_, at) => `b${at}`)}))).get(b0)`,
    )
    const { program, errors } = compile(new Map([[join(folder, 'large.ts'), lines.join(';\n')]]), {
      types: [],
      declaration: false,
    })
    t.same(errors, [])
    return program.getInstantiationCount()
  }
  const [half, whole] = [instantiations(500), instantiations(1000)]
  t.ok(whole <= 280_000, `1,000 beans take ${whole} instantiations`)
  t.ok(whole <= 2.05 * half, `500 take ${half}`)
})

/** A registry of 40 beans with names and types of a usual length. */
const LARGE = [
  "import * as h from 'haricot'",
  ...Array.from({ length: 40 }, (_, at) => [
    `class CustomerService${at} { id${at} = 0; constructor(${at ? `readonly below: CustomerService${at - 1}` : ''}) {} }`,
    `const service${at} = h.bean('customerService${at}').needs(${at ? `service${at - 1}` : ''}).construct(CustomerService${at})`,
  ]).flat(),
  `const app = h.registry(${Array.from({ length: 40 }, (_, at) => `service${at}`)})`,
  'const container = await h.start(app)',
  "const Absent = h.key('absent').of<{ send(text: string): Promise<void> }>()",
  "const stranger = h.bean('stranger').needs(service1, Absent).factory((a, b) => ({ a, b }))",
  "const job = h.bean('job').takes<[id: number]>().factory((id) => id)",
  "const mail = h.defineModule('mail', { needs: [Absent], exports: [stranger] }, h.registry(app, stranger))",
].join(';\n')

const MISTAKES = {
  "(await h.start(app.pipe(h.override(h.bean('customerService3').value(1))))).get(service1).id1":
    "the override of 'customerService3' does not have that bean's type",
  "(await h.start(app.pipe(h.lazyByDefault, h.override(h.bean('typo').value(1)), h.prune(service1)))).get(service1)":
    "there is no bean 'typo' to override",
  "h.start(app.pipe(h.profile('test')))": 'a post-processor is a function',
  'container.get(stranger)': "no bean provides 'stranger'",
  "container.get(Absent).send('')": "no bean provides 'absent'",
  "container.get(h.key('customerService1').of<string>())": 'has another type than this key',
  'container.getAsync(stranger)': "no bean provides 'stranger'",
  'container.resolver(stranger)': "no bean provides 'stranger'",
  "container.openScope('request').acquire(stranger)": "no bean provides 'stranger'",
  "(await h.start(h.registry(job))).get(job, 'one')": "'string' is not assignable",
  "container.openScope('reqest')": '"request"',
  '(await h.start(h.registry(app, stranger))).get(service1).id1': "needs 'absent', which no bean",
  "h.start(h.registry(app, stranger, h.bean('absent').value(1)))": 'as another type',
  "h.start(h.registry(app, stranger, h.bean(Absent).supplied('request')))":
    'would keep request-scoped',
  "h.start(h.registry(app, job.scoped('reqest')))": "unknown scope 'reqest'",
  "h.bean('a').needs(service1).construct(CustomerService9)": "'id8' is missing",
  "h.bean('a').needs(service1).factory(async (it) => it)": 'use asyncFactory',
  "h.registry(app, h.defineModule('m', { exports: [stranger] }, h.registry(app, stranger)))":
    'which it neither holds nor lists in its needs',
  "h.defineModule('m', { exports: [Absent] }, app)": 'which none of its beans provides',
  'h.start(mail)': "module 'mail' needs 'absent'",
  "h.mount(mail, 'bulk', { rename: [[job, job]] })": "neither needs nor exports 'job'",
  "h.start(h.strict(h.registry(app, stranger, h.bean('more').needs(Absent).value(1))))":
    "needs 'absent'",
  'h.start(h.strict(h.registry(app, service1.lazy(), service2.lazy(), service3.lazy())))':
    'two beans are named',
  'h.start(h.strict(app).pipe(h.override(service0.dependsOn(service39))))': 'is a cycle',
  "h.start(h.strict(app).pipe(h.override(service0.scoped('request'), service1.scoped('prototype'))))":
    "'customerService2' would keep a request-scoped bean by its need 'customerService1'",
  'h.startSync(h.strict(app).pipe(h.override(service7.asyncInit(() => {}), service8.asyncInit(() => {}))))':
    'needs awaiting during the start',
  "h.startSync(h.strict(app).pipe(h.override(service39.scoped('request')))).get(service39)":
    'needs an open request scope',
  "h.startSync(h.strict(app)).get('customerServise1')": "no bean is named 'customerServise1'",
}

t.test('a common mistake gives one error of at most 500 characters, with its cause', async (t) => {
  const source = [LARGE, ...Object.keys(MISTAKES)].join(';\n')
  const { errors } = compile(new Map([[join(folder, 'mistakes.ts'), source]]), {
    noErrorTruncation: false,
    declaration: false,
  })
  const firstLine = LARGE.split('\n').length + 1
  t.same(
    errors.filter(({ line }) => line < firstLine),
    [],
  )
  Object.entries(MISTAKES).forEach(([code, cause], at) => {
    const messages = errors
      .filter(({ line }) => line === firstLine + at)
      .map(({ message }) => message)
    const isShort = messages.length === 1 && messages[0].length <= 500
    t.ok(isShort && messages[0].includes(cause), code, { messages })
  })
})

/** One file for each module of ten beans, which needs the module before it, or imports the two before it. */
function modular(count, withImports, isStrict) {
  const checked = (registry) => (isStrict ? `strict(${registry})` : registry)
  const sources = new Map()
  const add = (name, lines) => sources.set(join(folder, `${name}.ts`), lines.join(';\n'))
  for (let at = 0; at < count; at++) {
    const [need, needType] = at ? [`K${at - 1}`, `C${at - 1}`] : []
    const beans = Array.from({ length: 10 }, (_, n) => {
      const own = [n - 1, n - 2, n - 3].filter((each) => each >= 0)
      const needs = [
        ...own.map((each) => [`b${each}`, `P${each}`]),
        ...(at && n < 3 ? [[need, needType]] : []),
      ]
      const [name, type] = n === 9 ? [`K${at}`, `C${at}`] : [`'b${n}'`, `P${n}`]
      const parameters = needs.map(([, each], place) => `_${place}: ${n === 9 ? 'object' : each}`)
      return `${n === 9 ? 'export ' : ''}class ${type} { p${at}_${n} = 0; constructor(${parameters}) {} };
        const b${n} = bean(${name}).needs(${needs.map(([each]) => each)}).construct(${type})`
    })
    const imported = withImports ? [at - 1, at - 2].filter((n) => n >= 0).map((n) => `m${n}`) : []
    const needed = at ? `typeof ${need}` : 'never'
    const [faceType, face] = imported.length
      ? [`Imports<${imported.map((it) => `typeof ${it}`).join('|')}>`, `imports: [${imported}]`]
      : [needed, `needs: [${need ?? ''}]`]
    add(`m${at}`, [
      "import { bean, defineModule, key, registry, strict, type Imports, type Key, type Module } from 'haricot'",
      ...imported.map((it) => `import { ${it} } from './${it}.js'`),
      at ? `import { ${need}, type ${needType} } from './m${at - 1}.js'` : '',
      `export const K${at}: Key<C${at}, 'k${at}'> = key('k${at}').of<C${at}>()`,
      ...beans,
      `export const m${at}: Module<'m${at}', ${faceType}, typeof K${at}> =
        defineModule('m${at}', { ${face}, exports: [K${at}] }, ${checked(`registry(${beans.map((_, n) => `b${n}`)})`)})`,
    ])
  }
  const names = Array.from({ length: count }, (_, at) => `m${at}`)
  add('main', [
    "import { registry, start, strict } from 'haricot'",
    ...names.map((name) => `import { ${name} } from './${name}.js'`),
    `(await start(${checked(`registry(${names})`)})).get('k0')`,
  ])
  return compile(sources, { types: [], declaration: true, isolatedDeclarations: true })
}

t.test('300 modules that each import two are checked at little more cost', async (t) => {
  const { program, errors } = modular(300, true)
  const each = Math.round(program.getInstantiationCount() / 3000)
  t.same(errors, [])
  t.ok(each <= 750, `3,000 beans take ${each} instantiations each`)
})

t.test('strict modules cost at most 900 instantiations a bean', async (t) => {
  const { program, errors } = modular(150, true, true)
  const each = Math.round(program.getInstantiationCount() / 1500)
  t.same(errors, [])
  t.ok(each <= 900, `1,500 beans take ${each} each`)
})

t.test('annotated modules are checked in linear time, and show their face', async (t) => {
  const [small, large] = [30, 300].map((count) => {
    const { program, errors } = modular(count)
    t.same(errors, [])
    return program.getInstantiationCount() / (10 * count)
  })
  t.ok(large <= 700, `3,000 beans take ${Math.round(large)} instantiations each`)
  t.ok(large <= 1.1 * small, `300 take ${Math.round(small)}`)

  const path = join(folder, 'modules.ts')
  const { program } = compile(new Map([[path, readFileSync(path, 'utf8')]]))
  const checker = program.getTypeChecker()
  const exported = checker.getSymbolAtLocation(program.getSourceFile(path))
  const hover = (name) =>
    checker.typeToString(
      checker.getTypeOfSymbol(checker.tryGetMemberInModuleExports(name, exported)),
      undefined,
      ts.TypeFormatFlags.NoTruncation,
    )
  t.equal(
    hover('carts'),
    'Module<"carts", Scoped<Key<string, "user">, "request">, Scoped<Key<string[], "cart">, "request">, never>',
  )
})
