// How each library wires a scenario, as the source that its user would write: one statement and one
// closure for each bean, so that no library suffers from a shared call site of the harness's.
//
// `wire` declares the container `c`. `key` and `get` are expressions. `open` and `close` are
// statements for the scope `s`. A library with two fast APIs is here twice; its better time counts.

import { importReleased } from '../spec/support/released.js'

const list = (items) => items.join(', ')
const lines = (beans, write) => beans.map(write).join(';\n')
const quote = (name) => `'${name}'`
const creation = ({ name, isLiteral }, values) =>
  `${isLiteral ? '' : 'new '}${name}_(${list(values)})`
const isScoped = (bean) => bean.scope === 'request'
const isPlain = ({ beans }) =>
  beans.every(
    (bean) => !bean.hooks && !bean.async && !bean.intercepted && !bean.isLiteral && !bean.isGiven,
  )

/** Whether a peer has the bean as a promise. Only a request's beans are ever async. */
function isPromised(name, beans) {
  const bean = beans.find((each) => each.name === name)
  return (
    !!bean && isScoped(bean) && (!!bean.async || bean.needs.some((need) => isPromised(need, beans)))
  )
}

/** The beans in their modules. Each exports only what another needs, and the root. */
function modulesOf(beans) {
  const moduleOf = new Map(beans.map(({ name, module }) => [name, module]))
  const needsOf = (module) =>
    beans
      .filter((bean) => bean.module === module)
      .flatMap(({ needs }) => needs)
      .filter((need) => moduleOf.get(need) !== module)
  const modules = [...new Set(moduleOf.values())]
  const shared = new Set(['root', 'message', ...modules.flatMap(needsOf)])
  return modules.map((module) => {
    const own = beans.filter((bean) => bean.module === module).map(({ name }) => name)
    const face = `{ needs: [${[...new Set(needsOf(module))]}], exports: [${own.filter((name) => shared.has(name))}] }`
    return `lib.defineModule('${module}', ${face}, lib.registry(${own}))`
  })
}

/** The expression that makes a bean. Peers have no async beans, so their promises are awaited here. */
function make(bean, beans, need) {
  if (bean.isGiven) return `given.${bean.name}`
  const values = bean.needs.map(need)
  const awaits = bean.needs.map((name) => isPromised(name, beans))
  const built = creation(
    bean,
    values.map((value, at) => (awaits[at] ? `await ${value}` : value)),
  )
  if (bean.async || awaits.includes(true)) return `(async () => ${built})()`
  return bean.hooks ? `${built}.init()` : bean.intercepted ? `touch(${built})` : built
}

/** Declares `c` with the beans, as a child of another container if some of them are in a parent. */
function family(beans, create, child, add) {
  const upper = beans.filter((bean) => bean.inParent)
  const lower = lines(
    beans.filter((bean) => !bean.inParent),
    add,
  )
  return `let c = ${create};\n${upper.length ? `${lines(upper, add)}; c = ${child};\n` : ''}${lower}`
}

const haricot = (options, form) => ({
  load: async ({ countsImport }) => ({
    ...(await import('../dist/index.js')),
    ...(!countsImport && (await import('../dist/node/index.js'))),
  }),
  supports: () => true,
  wire(beans, { kind }) {
    const howMade = (bean) => {
      const { name, needs, async, isLiteral, isGiven } = bean
      if (isGiven) return name === 'message' ? ".supplied('request')" : '.bracket(transact)'
      if (!async && !isLiteral && form === 'class') return `.construct(${name}_)`
      return `.${async ? 'asyncFactory(async ' : 'factory('}(${list(needs)}) => ${creation(bean, needs)})`
    }
    const define = ({ name, scope, needs, hooks }, at) =>
      `const ${name} = lib.bean('${name}')` +
      (needs.length ? `.needs(${list(needs)})` : '') +
      howMade(beans[at]) +
      (scope === 'singleton' ? '' : `.scoped('${scope}')`) +
      (hooks ? '.init((it) => void it.init()).destroy((it) => it.dispose())' : '')
    const named = (test) => list(beans.filter(test).map((bean) => bean.name))
    const names = (inParent) => named((bean) => !!bean.inParent === inParent)
    const items = beans[0].module ? modulesOf(beans) : names(false)
    const need = {
      provider: 'provider(root)',
      proxy: 'scopedProxy(root)',
      job: "inScope('request', root, message)",
    }[kind]
    const holder = need ? `, lib.bean('holder').needs(lib.${need}).factory((it) => it)` : ''
    const pipe = beans.some((bean) => bean.intercepted)
      ? ".pipe(lib.intercept({ where: (it) => it.scope === 'prototype', afterInit: touch }))"
      : ''
    const parent = names(true)
      ? `lib.startSync(lib.registry(${names(true)}), ${options})`
      : 'undefined'
    return `${lines(beans, define)}
      const c = lib.startSync(lib.registry([${items}${holder}])${pipe}, { ...${options}, parent: ${parent} })`
  },
  key: (name) => name,
  get: (from, key, isAsync) => `${from}.${isAsync ? 'getAsync' : 'get'}(${key})`,
  open: () => "const s = c.openScope('request')",
  close: 's.close()',
  provider: "c.get('holder')",
  inJob: "c.get('holder')",
  proxy: {
    value: "c.get('holder')",
    within: (body) => `lib.runInScope(c.openScope('request'), ${body})`,
  },
})

const withoutModules = (library) => ({
  ...library,
  wire: (beans, scenario) =>
    library.wire(
      beans.map((bean) => ({ ...bean, module: undefined })),
      scenario,
    ),
})

/** The first release has no modules, so it gets the same beans in one registry. */
const released = (options, form) => ({
  ...withoutModules(haricot(options, form)),
  load: async ({ countsImport }) => ({
    ...(await importReleased()),
    ...(!countsImport && (await importReleased('node'))),
  }),
  supports: ({ kind }) => kind !== 'job',
})

/** Prototype graphs, read from XML. */
const fromXml = {
  ...haricot('{}', 'class'),
  load: async () => ({
    ...(await haricot('{}').load({})),
    ...(await import('../dist/xml/index.js')),
  }),
  supports: (scenario) =>
    scenario.kind === 'get' &&
    isPlain(scenario) &&
    !scenario.beans.some((bean) => bean.inParent || bean.module),
  isAsync: true,
  wire(beans) {
    const xml = beans.map(
      ({ name, scope, needs }) =>
        `<bean id="${name}" class="${name}_" scope="${scope}">${needs.map((need) => `<constructor-arg ref="${need}"/>`).join('')}</bean>`,
    )
    return `const c = lib.startSync(await lib.readXml(lib.textResource('<beans>${xml.join('')}</beans>', 'beans.xml'), { classes: { ${list(beans.map(({ name }) => `${name}_`))} } }))`
  },
  key: (name) => `lib.key('${name}').of()`,
}

const byHand = {
  load: () => import('node:async_hooks'),
  supports: () => true,
  wire(beans, { roots }) {
    const byName = new Map(beans.map((bean) => [bean.name, bean]))
    const value = (name) =>
      byName.get(name).scope === 'prototype' ? make(byName.get(name), beans, value) : name
    const declare = (bean) => `const ${bean.name} = ${make(bean, beans, value)}`
    const isShared = byName.get(roots[0]).scope !== 'prototype'
    this.key = (name) =>
      isShared ? (isScoped(byName.get(name)) ? '0' : name) : `() => ${value(name)}`
    this.get = (from, key) =>
      from === 's' ? 'root' : isShared ? key : roots.length > 1 ? `${key}()` : value('root')
    const [before, within] = [0, 1].map((isWithin) =>
      lines(
        beans.filter(
          (bean) =>
            isScoped(bean) &&
            !bean.isGiven &&
            isWithin === +!['log', 'connection'].includes(bean.name),
        ),
        declare,
      ),
    )
    this.inJob = `async (message, use) => { ${before}
      try { return await transact(connection, (transaction) => { ${within}; return use(root) }) }
      finally { connection.dispose(); log.dispose() } }`
    this.open = () => lines(beans.filter(isScoped), declare)
    this.close = lines(
      beans.filter((bean) => bean.hooks).reverse(),
      (bean) => `${bean.name}.dispose()`,
    )
    return `${lines(
      beans.filter((bean) => bean.scope === 'singleton'),
      declare,
    )}; const current = new lib.AsyncLocalStorage()`
  },
  proxy: {
    value: '{ touch: () => current.getStore().touch() }',
    within: (body, [root]) => `current.run(${creation(root, [])}, ${body})`,
  },
}

const inferdi = (form) => ({
  load: () => import('@inferdi/inferdi'),
  supports: (scenario) => form === 'factory' || isPlain(scenario),
  wire: (beans) =>
    family(beans, 'new lib.Container({ strict: false })', 'c.createScope()', (bean) => {
      const kind = { singleton: 'singleton', prototype: 'transient', request: 'scoped' }[bean.scope]
      return form === 'factory'
        ? `c.registerFactory('${bean.name}', (c) => ${make(bean, beans, (name) => `c.get('${name}')`)}, '${kind}')`
        : `c.registerClass('${bean.name}', ${bean.name}_, [${list(bean.needs.map(quote))}], '${kind}')`
    }),
  key: quote,
  get: (from, key) => `${from}.get(${key})`,
  open: () => 'const s = c.createScope()',
  close: (isAsync) => (isAsync ? 's.dispose()' : 's[Symbol.dispose]()'),
})

const ditoxBinding = (target, beans) => (bean) =>
  `${target}.bindFactory(${bean.name}, (c) => ${make(bean, beans, (name) => `c.resolve(${name})`)}, ` +
  `{ scope: '${bean.scope === 'prototype' ? 'transient' : 'scoped'}'${bean.hooks ? ', onRemoved: (it) => it.dispose()' : ''} })`

const ditox = {
  load: () => import('ditox'),
  supports: () => true,
  wire: (beans) =>
    `${lines(beans, (bean) => `const ${bean.name} = lib.token()`)};\n` +
    family(
      beans.filter((bean) => !isScoped(bean)),
      'lib.createContainer()',
      'lib.createContainer(c)',
      ditoxBinding('c', beans),
    ),
  key: (name) => name,
  get: (from, key) => `${from}.resolve(${key})`,
  open: (beans) =>
    `const s = lib.createContainer(c); ${lines(beans.filter(isScoped), ditoxBinding('s', beans))}`,
  close: 's.removeAll()',
}

const provide = ({ name, scope }) =>
  `.provideFactory('${name}', ${name}, lib.Scope.${scope === 'prototype' ? 'Transient' : 'Singleton'})`

const typedInject = {
  load: () => import('typed-inject'),
  supports: () => true,
  wire: (beans) =>
    lines(
      beans,
      (bean) =>
        `const ${bean.name} = (${list(bean.needs)}) => ${make(bean, beans, String)}; ${bean.name}.inject = [${list(bean.needs.map(quote))}]`,
    ) +
    `;\n${family(
      beans.filter((bean) => !isScoped(bean)),
      'lib.createInjector()',
      'c.createChildInjector()',
      (bean) => `c = c${provide(bean)}`,
    )}`,
  key: quote,
  get: (from, key) => `${from}.resolve(${key})`,
  open: (beans) =>
    `const first = c.createChildInjector(), s = first${beans.filter(isScoped).map(provide).join('')}`,
  close: 'first.dispose()',
}

const awilix = {
  load: () => import('awilix'),
  supports: () => true,
  wire: (beans) =>
    family(beans, 'lib.createContainer()', 'c.createScope()', (bean) => {
      const lifetime = { singleton: 'singleton', prototype: 'transient', request: 'scoped' }[
        bean.scope
      ]
      const disposer = bean.hooks ? '.disposer((it) => it.dispose())' : ''
      return `c.register('${bean.name}', lib.asFunction((d) => ${make(bean, beans, (name) => `d.${name}`)}).${lifetime}()${disposer})`
    }),
  key: quote,
  get: (from, key) => `${from}.resolve(${key})`,
  open: () => 'const s = c.createScope()',
  close: 's.dispose()',
}

const tsyringe = {
  load: async () => (await import('reflect-metadata'), (await import('tsyringe')).default),
  // It does not dispose of what a factory made.
  supports: ({ beans }) => !beans.some((bean) => bean.hooks),
  wire: (beans) =>
    family(beans, 'lib.container.createChildContainer()', 'c.createChildContainer()', (bean) => {
      const cache = {
        singleton: 'lib.instanceCachingFactory',
        prototype: '',
        request: 'lib.instancePerContainerCachingFactory',
      }[bean.scope]
      return `c.register('${bean.name}', { useFactory: ${cache}((c) => ${make(bean, beans, (name) => `c.resolve('${name}')`)}) })`
    }),
  key: quote,
  get: (from, key) => `${from}.resolve(${key})`,
  open: () => 'const s = c.createChildContainer()',
  close: 's.dispose()',
}

// Its own "request scope" lasts for one `get`, so a scope that can be opened is a child container.
function inversify(form, jitless) {
  const bind = (target) => (bean) => {
    const to =
      form === 'class'
        ? `to(${bean.name}_)`
        : `toResolvedValue(${bean.async ? 'async ' : ''}(${list(bean.needs)}) => ${make({ ...bean, async: false }, [], String)}, [${list(bean.needs.map(quote))}])`
    const scope = bean.scope === 'prototype' ? 'Transient' : 'Singleton'
    return `${target}.bind('${bean.name}').${to}.in${scope}Scope()${bean.hooks ? '.onDeactivation((it) => it.dispose())' : ''}`
  }
  const decorate = (bean) =>
    lines(bean.needs, (name, at) => `lib.decorate(lib.inject('${name}'), ${bean.name}_, ${at})`)
  const child = `new lib.Container({ jitless: ${jitless}, parent: c })`
  return {
    load: async () => (await import('reflect-metadata'), import('inversify')),
    supports: (scenario) => form === 'factory' || isPlain(scenario),
    wire: (beans) =>
      `${form === 'class' ? lines(beans, decorate) : ''};\n` +
      family(
        beans.filter((bean) => !isScoped(bean)),
        `new lib.Container({ jitless: ${jitless} })`,
        child,
        bind('c'),
      ),
    key: quote,
    get: (from, key, isAsync) => `${from}.${isAsync ? 'getAsync' : 'get'}(${key})`,
    open: (beans) => `const s = ${child}; ${lines(beans.filter(isScoped), bind('s'))}`,
    close: 's.unbindAll()',
  }
}

/** By `column:variant`. */
export const LIBRARIES = {
  'Haricot:class': haricot('{}', 'class'),
  'Haricot:factory': haricot('{}', 'factory'),
  'Haricot, compile off:class': haricot('{ compile: false }', 'class'),
  'Haricot, compile off:factory': haricot('{ compile: false }', 'factory'),
  'Haricot, from XML': fromXml,
  'Haricot 0.1:class': released('{}', 'class'),
  'Haricot 0.1:factory': released('{}', 'factory'),
  'by hand': byHand,
  'Inversify:class': inversify('class', false),
  'Inversify:factory': inversify('factory', false),
  'Inversify, jitless:class': inversify('class', true),
  'Inversify, jitless:factory': inversify('factory', true),
  'InferDI:class': inferdi('class'),
  'InferDI:factory': inferdi('factory'),
  ditox,
  'typed-inject': typedInject,
  awilix,
  tsyringe,
}

export const canRun = (library, scenario) =>
  library.supports(scenario) && (scenario.kind !== 'proxy' || !!library.proxy)
