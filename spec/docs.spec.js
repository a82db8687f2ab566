// The TypeScript blocks of a page are one program, which must compile and give the results it shows.
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { compile, OPTIONS } from './support/compiler.js'
import { folderWith, node, ROOT } from './support/helpers.js'

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((name) => {
  const text = readFileSync(join(ROOT, name), 'utf8')
  const blocks = [...text.matchAll(/^```(\w+)(?: file=(\S+))?\n(.*?)^```/gms)]
  return {
    name,
    text,
    path: join(ROOT, `${name}.ts`),
    lines: blocks.flatMap(([, language, , code]) => (language === 'ts' ? code.split('\n') : [])),
    files: Object.fromEntries(
      blocks.flatMap(([, , file, content]) => (file ? [[file, content]] : [])),
    ),
  }
})
const programs = pages.filter(({ lines }) => lines.length > 0)
const ERROR = /\/\/ error: (.+)/

t.test('the code compiles, except where it says that it does not', async (t) => {
  const { errors } = compile(new Map(programs.map(({ path, lines }) => [path, lines.join('\n')])))
  const expected = programs.flatMap(({ path, lines }) =>
    lines.flatMap((text, at) =>
      ERROR.test(text) ? { path, line: at + 1, message: ERROR.exec(text)[1] } : [],
    ),
  )
  const byPlace = (a, b) => a.path.localeCompare(b.path) || a.line - b.line
  t.match(errors.sort(byPlace), expected.sort(byPlace))
  t.same(errors.slice(expected.length), [])
})

for (const { name, lines, files } of programs)
  t.test(`${name} runs`, async (t) => {
    const source = lines.map((line) =>
      ERROR.test(line) ? '' : line.replace(/^(\S.*) \/\/ → (.+)/, ';same($1, $2)'),
    )
    t.notMatch(source.join('\n'), '// →', 'each result is asserted')
    const { outputText } = ts.transpileModule(
      `import { deepStrictEqual as same } from 'node:assert'\n${source.join('\n')}`,
      {
        compilerOptions: { target: OPTIONS.target, module: ts.ModuleKind.ES2022 },
      },
    )
    const cwd = folderWith(t, {
      ...files,
      'page/main.mjs': outputText,
      'page/node_modules/.keep': '',
    })
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction')
    symlinkSync(ROOT, join(cwd, 'page/node_modules/haricot'), 'junction')
    t.same(await node(['page/main.mjs'], { cwd }), { code: 0, stdout: '', stderr: '' })
  })

t.test('each link leads somewhere', async (t) => {
  for (const { name, text } of pages)
    for (const [link, file, anchor] of text
      .replace(/^```.*?^```/gms, '')
      .matchAll(/\]\(([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(ROOT, dirname(name), file) : join(ROOT, name)
      const hasHeading = () =>
        new RegExp(`^#+ ${anchor.replaceAll('-', '[ -]')}$`, 'im').test(
          readFileSync(target, 'utf8'),
        )
      t.ok(existsSync(target) && (!anchor || hasHeading()), `${name}: ${link}`)
    }
})
