// The stages, from left to right. Each may import only those before it.
const stages = [
  'common',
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
  config: [],
  messages: [],
  jobs: [],
  servers: ['jobs'],
  process: ['jobs', 'servers'],
  http: ['jobs', 'servers'],
  fp: ['jobs'],
  node: ['config', 'messages', 'jobs', 'servers', 'process'],
  xml: ['config', 'node'],
  inspect: [],
  cli: ['inspect', 'config', 'node', 'xml'],
}
// These drive a container, and reach it only through container/host.ts.
const hosts = ['jobs', 'servers', 'process', 'http']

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
        { path: `^src/${name}/` },
        {
          path: '^src/',
          pathNot: [
            '^src/(index|locations).ts',
            '^src/(common|errors|definition|registry|strict|processors|plan)/',
            `^src/(${[name, ...allowed].join('|')})/`,
            ...(hosts.includes(name) ? ['^src/container/host.ts'] : []),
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
