// Joins the compiler's output into a few files, because Node takes a millisecond to load each one.
const entries = [
  'index',
  'locations',
  'cli/main',
  ...['fp', 'config', 'messages', 'node', 'http', 'xml', 'inspect'].map((name) => `${name}/index`),
]
const CORE = /[\\/]js[\\/](errors|definition|registry|processors|modules|plan|container|events)[\\/]/

export default {
  input: Object.fromEntries(entries.map((name) => [name, `build/js/${name}.js`])),
  external: (id, importer) => !!importer && /^[@#a-z][^:\\]*$|^node:/i.test(id),
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name].js',
    manualChunks: (id) => (CORE.test(id) ? 'core' : undefined),
    minifyInternalExports: false,
    hoistTransitiveImports: false,
  },
}
