// A program with every kind of definition and dependency. One copy of the package defines it, and
// another may run it.

/** What the program logs. */
export async function exercise(h, runner, runInScope, config) {
  const log = []
  const logged = (name, ...needs) =>
    h
      .bean(name)
      .needs(...needs)
      .factory((...got) => (log.push(`+${name}`), { name, got }))
      .destroy(() => log.push(`-${name}`))
  const [Sink, Ping] = [h.key('sink').of(), h.event('ping').of()]
  const user = h.bean('user').supplied('request')
  const cart = logged('cart', user).scoped('request')
  const slow = h.bean('slow').asyncFactory(async () => 'slow')
  const job = h
    .bean('job')
    .takes()
    .factory((n) => n + 1)
  const ticket = h.factoryBean(h.bean('ticket').value({ getObject: () => 7 }))
  const linked = (name, other) => logged(name).inject(h.key(other).of(), () => log.push(name))
  const ear = logged('ear')
    .on(Ping, (_, n) => log.push(`heard ${n}`))
    .on(h.started, () => log.push('started'))
    .on(h.closing, async () => log.push('closing'))
  const needs = {
    all: h.all(Sink),
    byName: h.allByName(Sink),
    optional: h.optional(h.key('none').of()),
    inner: h.inner(logged('part')),
    inherited: h.inherited(h.key('name').of(String)),
    name: h.ownName,
    factory: h.factoryOf(ticket),
    setting: config.property('port', config.port),
    container: h.ownContainer,
    signal: h.abortSignal,
    job: h.provider(job),
    slow: h.asyncProvider(slow),
    cart: h.scopedProxy(cart),
    publish: h.publisher(Ping),
  }
  const app = h
    .registry(
      [user, cart, slow.lazy(), job, ticket, linked('a', 'b'), linked('b', 'a'), ear],
      h.bean('s').value('s').provides(Sink),
      h.bean(Sink).value('default').when(h.notProvided()),
      h.bean('off').value(0).when(h.profile('off')),
      h.scope('step', { inside: 'request' }),
      h.alias(ticket, 'number'),
      logged('root', h.struct(needs)).asyncInit(({ got: [it] }) => it.publish(0)),
    )
    .pipe(
      h.decorate(Sink, (it) => `${it}!`),
      runner.decorate(h.key('slow').of(), (it) => `${it}?`),
      h.intercept({ where: ({ name }) => name === 'cart', afterInit: () => void log.push('seen') }),
      config.placeholders(config.environmentOf({ port: '80' })),
    )

  const parent = await runner.start(h.registry(h.bean('name').value('parent')))
  const container = await runner.start(app, { parent, compileAfter: 1 })
  const [it] = container.get('root').got
  log.push(it.all, [...it.byName], it.optional, it.inner.name, it.inherited, it.name, it.setting)
  log.push(it.factory.getObject(), container.get('number'), it.container === container)
  log.push(it.job(1), it.job(2), await it.slow(), container.has('off'))
  for (const name of ['ann', 'bob']) {
    const request = container.openScope('request', h.supply(user, name))
    log.push(runInScope(request.openScope('step'), () => it.cart.got))
  }
  await it.publish(1)
  await parent.close()
  return [...log, it.signal.aborted]
}
