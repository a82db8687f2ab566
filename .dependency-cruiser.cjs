// The stages, from left to right. Each may import only those before it.
const stages = [
  'errors',
  'definition',
  'registry',
  'strict',
  'processors',
  'modules',
  'plan',
  'container',
  'events',
]
const core = `^src/(${stages.join('|')})/`

// What each module beside the stages may import from the others.
const beside = {
  fp: [],
  config: [],
  messages: [],
  node: ['config', 'messages'],
  http: ['node'],
  xml: ['config', 'node'],
  inspect: [],
  cli: ['inspect', 'config', 'node', 'xml'],
}

const rule = (name, from, to) => ({ name, severity: 'error', from, to })

module.exports = {
  forbidden: [
    rule('no-cycles', {}, { circular: true }),
    ...stages.map((stage, at) =>
      rule(
        `${stage}-imports-leftwards`,
        { path: `^src/${stage}/` },
        { path: '^src/', pathNot: `^src/(${stages.slice(0, at + 1).join('|')})/` },
      ),
    ),
    ...Object.entries(beside).map(([name, allowed]) =>
      rule(
        `${name}-stays-beside-the-stages`,
        // That one file says what the adapters and the shutdown know of a container's insides.
        { path: `^src/${name}/`, pathNot: '^src/node/service/internals.ts' },
        {
          path: '^src/',
          pathNot: [
            '^src/(index|locations).ts',
            '^src/(errors|definition|registry|strict|processors|plan)/',
            `^src/(${[name, ...allowed].join('|')})/`,
          ],
        },
      ),
    ),
    rule(
      'the-core-loads-no-package',
      { path: core },
      { pathNot: '^src/', dependencyTypesNot: ['type-only'] },
    ),
    rule(
      'portable-modules-need-no-node',
      { path: '^src/(fp|config|messages)/' },
      { dependencyTypes: ['core'] },
    ),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
}
