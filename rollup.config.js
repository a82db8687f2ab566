// Joins the compiler's output into a few files, because Node takes a millisecond to load each one.
//
// A library that is no dependency in package.json is copied in. As published, those either break a user's
// bundle, cannot be required, or install many times the code that is used.
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import commonjs from '@rollup/plugin-commonjs'
import { nodeResolve } from '@rollup/plugin-node-resolve'

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
const INSTALLED = Object.keys({ ...dependencies, ...peerDependencies })
const FOLDERS = ['fp', 'config', 'messages', 'node', 'http', 'xml', 'inspect']
const ENTRIES = ['index', 'locations', ...FOLDERS.map((name) => `${name}/index`)]
/** The files that each shared chunk takes. Only the codecs load io-ts, so they stay out. */
const CHUNKS = {
  core: /\/js\/(common|errors|definition|registry|processors|modules|plan|container|events)\//,
  settings: /\/js\/config\/(?!codecs|index)/,
}
const chunkOf = (id) =>
  Object.keys(CHUNKS).find((name) => CHUNKS[name].test(id.replaceAll('\\', '/')))

const shared = (entries) => ({
  input: Object.fromEntries(entries.map((name) => [name, `build/js/${name}.js`])),
  external: (id) => isBuiltin(id) || id.startsWith('#fp/') || INSTALLED.includes(id.split('/')[0]),
  onwarn(warning, warn) {
    const isOurs = ![warning.id, ...(warning.ids ?? [])].some((id) => id?.includes('node_modules'))
    if (isOurs) warn(warning)
  },
})

const output = {
  chunkFileNames: 'chunks/[name].js',
  manualChunks: chunkOf,
  minifyInternalExports: false,
  hoistTransitiveImports: false,
}

const copyLibraries = () => [
  nodeResolve({ ignoreSideEffectsForRoot: true }),
  commonjs(),
  {
    name: 'no-own-url',
    // A CommonJS bundle has none, and a library only wants a place to require from.
    resolveImportMeta: (_, { moduleId }) =>
      moduleId.includes('node_modules') ? 'process.execPath' : null,
  },
]

const licences = {
  name: 'licences',
  writeBundle() {
    const folders = [...this.getModuleIds()].flatMap(
      (id) => /^\0?(.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+)/.exec(id)?.[1] ?? [],
    )
    const notices = [...new Set(folders)].sort().map((folder) => {
      const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))
      const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each))
      const text = file ? readFileSync(`${folder}/${file}`, 'utf8').trim() : license
      return `# ${name} ${version}\n\n${text}\n`
    })
    writeFileSync('dist/LICENSES.md', notices.join('\n'))
  },
}

/** TypeScript takes the format of declarations from the nearest package.json, so these need a copy. */
const declarations = {
  name: 'declarations',
  writeBundle() {
    const filter = (path) => path.endsWith('.d.ts') || statSync(path).isDirectory()
    for (const name of readdirSync('dist').filter((each) => !/^(cjs|cli|chunks)$/.test(each)))
      cpSync(`dist/${name}`, `dist/cjs/${name}`, { recursive: true, filter })
    writeFileSync(
      'dist/cjs/package.json',
      '{ "type": "commonjs", "sideEffects": ["./locations.js"] }\n',
    )
  },
}

export default [
  {
    ...shared([...ENTRIES, 'cli/main']),
    plugins: [...copyLibraries(), licences],
    output: { ...output, dir: 'dist' },
  },
  // For tools with a loader of their own, such as Jest. Node itself requires the modules above.
  {
    ...shared(ENTRIES),
    plugins: [...copyLibraries(), declarations],
    output: {
      ...output,
      dir: 'dist/cjs',
      format: 'cjs',
      dynamicImportInCjs: false,
      paths: (id) => id.replace(/^#fp\/(.*)/, 'fp-ts/lib/$1.js'),
    },
  },
]
