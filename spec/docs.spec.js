// The TypeScript blocks of a page are one program, which must compile and give the results it shows.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { compile, OPTIONS } from './support/compiler.js'
import { folderWith, node, ROOT, until } from './support/helpers.js'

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
    lines: blocks.flatMap(([, language, file, code]) =>
      language === 'ts' && !file ? code.split('\n') : [],
    ),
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

t.test('the tutorial works as it says', { timeout: 180_000 }, async (t) => {
  const { files } = pages.find(({ name }) => name === 'docs/tutorial.md')
  const inApp = Object.entries({ ...files, 'node_modules/.keep': '' }).map(([name, text]) => [
    `app/${name}`,
    text,
  ])
  const top = folderWith(t, Object.fromEntries(inApp))
  const cwd = join(top, 'app')
  symlinkSync(join(ROOT, 'node_modules'), join(top, 'node_modules'), 'junction')
  symlinkSync(ROOT, join(cwd, 'node_modules/haricot'), 'junction')
  const tsc = () => node([join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd })
  const [, mistake] = ERROR.exec(files['src/mistake.ts'])
  const errors = (await tsc()).stdout.match(/^\S.*/gm)
  t.same(
    errors.map((each) => each.startsWith('src/mistake.ts') && each.includes(mistake)),
    [true],
  )

  t.match(await node(['out/first.js'], { cwd }), { stdout: 'Good morning, Ann, from Bean Counter' })
  t.match(await node([join(ROOT, 'dist/cli/main.js'), 'check', 'src/configured.ts'], { cwd }), {
    code: 0,
  })
  t.match(await node(['out/job.js'], { cwd }), { code: 0, stdout: 'Dear Ann\nDear Bob\n' })
  t.match(await node(['out/greeting.test.js'], { cwd }), { code: 0 })
  t.match(await node(['out/main.js'], { cwd, env: { HTTP_PORT: 'abc' } }), {
    code: 1,
    stderr: "'http.port'",
  })

  const service = spawn(process.execPath, ['out/main.js'], {
    cwd,
    env: { HTTP_PORT: '0', HTTP_HOST: '127.0.0.1' },
  })
  t.teardown(() => void service.kill('SIGKILL'))
  let output = ''
  service.stdout.on('data', (chunk) => (output += chunk))
  await until(() => output)
  const reply = await fetch(`http://127.0.0.1:${/\d+/.exec(output)}/Ann`)
  t.match(await reply.text(), /, Ann, from the Bean Counter$/)
  service.kill('SIGINT')
  t.same(await once(service, 'close'), [0, null])
  t.match(output, /\nsent: .*\ngoodbye\n$/)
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
