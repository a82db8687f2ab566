// What is measured, as data. Every library builds the same graphs from the same classes.

const define =
  (scope) =>
  (name, needs = [], more = {}) => ({ name, scope, needs, ...more })
const [singleton, prototype, scoped] = ['singleton', 'prototype', 'request'].map(define)
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))
const names = (beans) => beans.map((each) => each.name)

function complex(more = {}, shared = {}) {
  const singletons = times(3, (at) => singleton(`s${at}`, [], shared))
  const parts = times(3, (at) => prototype(`p${at}`, [`s${at}`], more))
  return [...singletons, ...parts, prototype('root', names([...singletons, ...parts]), more)]
}

const request = (more = {}, first = more) => [
  singleton('s0'),
  singleton('s1'),
  scoped('r0', [], first),
  scoped('r1', [], more),
  scoped('root', ['r0', 'r1', 's0', 's1'], more),
]

/** The same beans as object literals, whose methods are new closures each time. */
const literals = (beans) => beans.map((bean) => ({ ...bean, isLiteral: true }))

const pair = [singleton('s'), prototype('p'), prototype('root', ['s', 'p'])]
const rotation = times(64, (at) => singleton(`s${at}`))
const wide = times(10, (at) => prototype(`p${at}`))
const roots = times(200, (at) => prototype(`root${at}`, ['s', `p${at}`]))

/**
 * 300 beans in 20 modules. A request builds 15 scoped ones: a handler of five services, over six
 * repositories that share an async transaction. Its connection and its log have hooks.
 */
function service() {
  const singletons = times(285, (at) =>
    singleton(`s${at}`, at % 15 ? [`s${at - 1}`] : [], { module: `part${Math.floor(at / 15)}` }),
  )
  const exported = (part) => `s${15 * part + 14}`
  const ofRequest = [
    scoped('log', [exported(0)], { hooks: true }),
    scoped('connection', [exported(1)], { hooks: true }),
    scoped('transaction', ['connection'], { async: true }),
    ...times(6, (at) => scoped(`repository${at}`, ['transaction', exported(2 + at)])),
    ...times(5, (at) =>
      scoped(`service${at}`, [`repository${at}`, `repository${at + 1}`, 'log', exported(8 + at)]),
    ),
    scoped(
      'root',
      times(5, (at) => `service${at}`),
    ),
  ]
  return [...singletons, ...ofRequest.map((bean) => ({ ...bean, module: 'web' }))]
}

/** The same as a job: its log needs the message, and its transaction is what a callback is given. */
const job = () => [
  scoped('message', [], { module: 'web', isGiven: true }),
  ...service().map((bean) => {
    if (bean.name === 'log') return { ...bean, needs: [...bean.needs, 'message'] }
    return bean.async ? { ...bean, async: false, isGiven: true } : bean
  }),
]

function coldStart(count, more) {
  const needs = (at) => [...new Set(at ? [at >> 1, at >> 2, at >> 3] : [])].map((n) => `s${n}`)
  const beans = times(count, (at) => singleton(`s${at}`, needs(at)))
  return { kind: 'start', beans, roots: names(beans), ...more }
}

/** In a fresh process, with the classes run once beforehand. The target is a share of InferDI's time. */
const firstStart = (count, peer) =>
  coldStart(count, { isFirst: true, runsClassesFirst: true, versus: 'InferDI', peer })

export const WITH_IMPORT = 'import, and first start of 300'

/**
 * `kind` is the operation: `get` a root, open a `request` and get it there, call a `provider`, call
 * through a `proxy`, run a `job`, or `start`. `peer`, `hand` and `released` are the targets: the most that Haricot may
 * take, as a share of the fastest peer's time, of hand-written code's and of the first release's.
 */
export const SCENARIOS = {
  'one singleton': { beans: [singleton('root')], peer: 0.8 },
  '64 singletons in rotation': { beans: rotation, roots: names(rotation), peer: 0.6 },
  'bare prototype': { beans: [prototype('root')], peer: 1 },
  'prototype of two': { beans: pair, peer: 0.5 },
  complex: { beans: complex(), peer: 0.25, hand: 1.5 },
  'complex, of literals': { beans: literals(complex()), peer: 1 },
  'chain of 10': {
    beans: times(10, (at) => prototype(at === 9 ? 'root' : `p${at}`, at ? [`p${at - 1}`] : [])),
    peer: 0.25,
    hand: 1.5,
  },
  '10 wide': { beans: [...wide, prototype('root', names(wide))], peer: 0.25, hand: 1.5 },
  request: { kind: 'request', beans: request(), peer: 0.2 },
  'request with init and destroy': {
    kind: 'request',
    beans: request({ hooks: true }),
    peer: 1,
    released: 0.7,
  },
  'request with init and destroy, of literals': {
    kind: 'request',
    beans: literals(request({ hooks: true })),
    peer: 1,
  },
  'request with an async bean': {
    kind: 'request',
    beans: request({}, { async: true }),
    peer: 1,
    released: 0.65,
  },
  'request in a service of 300 beans': { kind: 'request', beans: service(), peer: 0.4 },
  'unit of work in that service': { kind: 'job', beans: job(), peer: 0.3 },
  'complex with an interceptor': { beans: complex({ intercepted: true }), peer: 1 },
  'complex in a child container': { beans: complex({}, { inParent: true }), peer: 1 },
  'complex through modules': {
    beans: complex({ module: 'rest' }, { module: 'shared' }),
    peer: 0.25,
  },
  provider: { kind: 'provider', beans: pair, peer: 1 },
  'scoped proxy': { kind: 'proxy', beans: [scoped('root')] },
  'scoped proxy, of a literal': { kind: 'proxy', beans: literals([scoped('root')]) },
  '200 hot roots': {
    beans: [singleton('s'), ...times(200, (at) => prototype(`p${at}`)), ...roots],
    roots: names(roots),
    peer: 1,
  },
  'cold start of 1,000': coldStart(1000),
  'cold start of 10,000': coldStart(10_000, { peer: 1 }),
  'cold start of 10,000, nothing run before': coldStart(10_000, { isFirst: true }),
  'first start of 300': firstStart(300, 1.75),
  [WITH_IMPORT]: { ...firstStart(300), countsImport: true, versus: undefined },
  'first start of 1,000': firstStart(1000, 1.5),
  'first start of 10,000': firstStart(10_000, 1),
}
for (const scenario of Object.values(SCENARIOS)) {
  scenario.kind ??= 'get'
  scenario.roots ??= ['root']
}
