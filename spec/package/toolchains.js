// The installed package under the tools that back ends have: Jest, tsc for CommonJS, esbuild and tsx's inputs.
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { build } from 'esbuild'
import { folderWith, ROOT } from '../support/helpers.js'
import { run, tool } from './tools.js'

const NODE = process.execPath
const HEAD = "import { bean, key, registry } from 'haricot'\n"

/** A project with the installed packages, and these of ours under their usual names. */
function projectWith(t, installed, files, tools = {}) {
  const folder = folderWith(t, { 'package.json': '{}', ...files })
  cpSync(join(installed, 'node_modules'), join(folder, 'node_modules'), {
    recursive: true,
    verbatimSymlinks: true,
  })
  for (const [name, path] of Object.entries(tools)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true })
    symlinkSync(path, join(folder, 'node_modules', name), 'junction')
  }
  return folder
}

const SETTINGS = {
  'a.json': '{ "a": 1 }',
  'b.yaml': 'b: 2',
  'c.properties': 'c=3',
  '.env': 'D=4',
  'beans.xml':
    '<beans><bean id="e" class="java.lang.String"><constructor-arg value="5"/></bean></beans>',
  'texts.properties': 'f={0}',
}
const READS_ALL = `import { start } from 'haricot'
import { some } from 'fp-ts/lib/Option.js'
import * as fp from 'haricot/fp'
import { loadEnvironment, loadMessages, withScope } from 'haricot/node'
import { readXml } from 'haricot/xml'
async function readAll() {
  const { get } = await loadEnvironment(['a.json', 'b.y*', 'c.properties', '.env'], { env: {} })
  const container = await start(await readXml('beans.xml'))
  const fromXml = await withScope(container, 'request', (scope) => scope.get('e'))
  const text = (await loadMessages('texts')).message('f', 'en', [6])
  await container.close()
  return [...['a', 'b', 'c', 'd'].map(get), fromXml, text, some(Object.keys(fp))._tag].join('')
}
`

export function checkToolchains(test, installed) {
  test("a CommonJS project, with tsc's two settings for it and ts-jest's default preset", async (t) => {
    const compilerOptions = {
      module: 'commonjs',
      target: 'es2022',
      strict: true,
      skipLibCheck: true,
      types: ['node', 'jest'],
    }
    const files = {
      ...SETTINGS,
      'package.json': '{ "jest": { "preset": "ts-jest" } }',
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'a.test.ts': `${READS_ALL}test('reads', async () => expect(await readAll()).toBe('123456Some'))`,
    }
    const folder = projectWith(t, installed, files, {
      typescript: tool('typescript-5'),
      'ts-jest': tool('ts-jest'),
      '@types/jest': tool('@types/jest'),
      '@types/node': join(ROOT, 'node_modules/@types/node'),
    })
    for (const module of ['commonjs', 'node16'])
      t.equal(run(folder, NODE, tool('typescript-5/bin/tsc'), '--noEmit', '--module', module), '')
    t.match(JSON.parse(run(folder, NODE, tool('jest/bin/jest.js'), '--json')), {
      numPassedTests: 1,
    })
  })

  test("esbuild's default bundles for Node read every format", async (t) => {
    for (const [format, file] of [
      ['cjs', 'out.cjs'],
      ['esm', 'out.mjs'],
    ]) {
      const folder = folderWith(t, SETTINGS)
      const stdin = { contents: `${READS_ALL}readAll().then(console.log)`, resolveDir: installed }
      const { warnings } = await build({
        stdin,
        bundle: true,
        platform: 'node',
        format,
        outfile: join(folder, file),
      })
      t.same([run(folder, NODE, file), warnings], ['123456Some', []], format)
    }
  })

  test('the command loads what tsx runs', async (t) => {
    const withOptions = (compilerOptions) => JSON.stringify({ compilerOptions })
    const app = (value, check) =>
      `if (!(${check})) throw new Error('wrong')\nexport default registry(bean('a').value(${value}))`
    const files = {
      'legacy/tsconfig.json': withOptions({ experimentalDecorators: true }),
      'legacy/app.ts': `${HEAD}const seen: string[] = []
        const field = (_: object, name: string) => void seen.push(name)
        class Dto { @field email!: string }\n${app('Dto', "seen[0] === 'email'")}`,
      'standard/app.ts': `${HEAD}const twice = (_: undefined, __: ClassFieldDecoratorContext) => (n: number) => 2 * n
        class Dto { @twice n = 2 }\n${app('Dto', 'new Dto().n === 4')}`,
      'jsx/tsconfig.json': withOptions({ jsx: 'react', jsxFactory: 'make' }),
      'jsx/app.tsx': `${HEAD}const make = (tag: string) => tag\n${app('1', "<b /> === 'b'")}`,
      'references/tsconfig.json':
        '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
      'references/tsconfig.app.json': withOptions({ paths: { '@/*': ['./*'] } }),
      'references/one.ts': 'export const one = 1',
      'references/app.ts': `${HEAD}import { one } from '@/one'\n${app('one', 'one === 1')}`,
      'node_modules/old/index.js': 'module.exports = () => 1',
      'interop.ts': `${HEAD}import old from 'old'\n${app('1', 'old() === 1')}`,
      'compiled.js': `Object.defineProperty(exports, '__esModule', { value: true })
        const { bean, registry } = require('haricot')\nexports.default = registry(bean('a').value(1))`,
      'maker.ts': `${HEAD}export const make = async () => registry(bean('a').value(1))`,
      'child.ts': `${HEAD}export default registry(bean('b').needs(key('a').of()).value(1))`,
      'broken.ts': 'function fail() {\n  throw new Error("boom")\n}\nfail()',
    }
    for (const tools of [{ typescript: tool('typescript-5') }, { esbuild: tool('esbuild') }]) {
      const folder = projectWith(t, installed, files, tools)
      const haricot = (line) =>
        run(folder, NODE, 'node_modules/haricot/dist/cli/main.js', ...line.split(' '))
      for (const line of [
        'legacy/app.ts',
        'standard/app.ts',
        'jsx/app.tsx',
        'references/app.ts',
        'interop.ts',
        'compiled.js',
        'maker.ts --export make',
        'child.ts --parent maker.ts#make',
      ])
        t.equal(
          haricot(`check ${line}`),
          'No problems in 1 bean.',
          `${line} with ${Object.keys(tools)}`,
        )
      t.equal(haricot('report child.ts --parent interop.ts --start'), 'Wrote haricot-report.html.')
      t.throws(() => haricot('check broken.ts'), /boom\n +at fail .*broken.ts:2/)
    }
  })

  test('the install is no larger than the README says', async (t) => {
    const folder = join(installed, 'node_modules')
    const sizes = readdirSync(folder, { recursive: true }).map((name) =>
      statSync(join(folder, name)),
    )
    const megabytes = sizes.reduce((sum, each) => sum + (each.isFile() ? each.size : 0), 0) / 1e6
    const [, stated] =
      /An install takes ([\d.]+) MB/.exec(readFileSync(join(ROOT, 'README.md'), 'utf8')) ?? []
    t.ok(megabytes <= Number(stated), `${megabytes.toFixed(2)} MB`)
  })
}
