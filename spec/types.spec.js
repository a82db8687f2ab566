import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import t from 'tap'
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
  t.ok(whole <= 500_000, `1,000 beans take ${whole} instantiations`)
  t.ok(whole <= 2.05 * half, `500 take ${half}`)
})
