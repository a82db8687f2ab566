// One Fastify server on loopback. It sends its port, and then its heap size for each message.
import { fastifyAwilixPlugin } from '@fastify/awilix'
import { asFunction, createContainer } from 'awilix'
import Fastify from 'fastify'
import { fastifyScope, fromRequest } from '../dist/http/index.js'
import { bean, registry, startSync } from '../dist/index.js'

class Db {}
class Log {}
class Cart {}
class User {}
class Handler {
  constructor(...needs) {
    this.needs = needs
  }
  handle() {
    return { needs: this.needs.length }
  }
}

const route = (handlerFor) => async (request) => handlerFor(request).handle()

const haricot = (options) => async (app) => {
  const needs = [
    bean('db').construct(Db),
    bean('log').construct(Log),
    bean('cart').construct(Cart).scoped('request'),
    bean('user').construct(User).scoped('request'),
  ]
  const handler = bean('handler')
    .needs(...needs)
    .construct(Handler)
    .scoped('request')
  const routes = bean('routes')
    .needs(fromRequest(handler))
    .factory((handlerOf) => handlerOf)
  const container = startSync(registry(needs, handler, routes))
  await app.register(fastifyScope(container, options))
  const handlerOf = container.get(routes)
  return async (request) => (await handlerOf(request)).handle()
}

const WIRINGS = {
  bare() {
    const [db, log] = [new Db(), new Log()]
    return route(() => new Handler(db, log, new Cart(), new User()))
  },
  haricot: haricot({}),
  'haricot without current': haricot({ current: false }),
  async awilix(app) {
    const container = createContainer().register({
      db: asFunction(() => new Db()).singleton(),
      log: asFunction(() => new Log()).singleton(),
      cart: asFunction(() => new Cart()).scoped(),
      user: asFunction(() => new User()).scoped(),
      handler: asFunction((d) => new Handler(d.db, d.log, d.cart, d.user)).scoped(),
    })
    await app.register(fastifyAwilixPlugin, { container, disposeOnResponse: true })
    return route((request) => request.diScope.resolve('handler'))
  },
}

const app = Fastify()
app.get('/', await WIRINGS[process.argv[2]](app))
await app.listen({ host: '127.0.0.1', port: 0 })
process.on('message', () => process.send((globalThis.gc(), process.memoryUsage().heapUsed)))
process.on('disconnect', () => process.exit())
process.send(app.server.address().port)
