// Runs anywhere. Its answer says that the container worked, and on which tier.
import { bean, provider, registry, start } from 'haricot'
import { environmentOf, placeholders, port, property } from 'haricot/config'
import * as F from 'haricot/fp'
import { messageSource } from 'haricot/messages'

export async function smoke() {
  const log = []
  const db = bean('db')
    .needs(property('db.port', port))
    .asyncFactory(async (port) => ({ port }))
    .destroy(() => log.push('-db'))
  const stack = bean('stack')
    .factory(() => new Error().stack)
    .scoped('prototype')
  const cart = bean('cart')
    .needs(db, provider(stack))
    .factory((db, get) => ({ db, get }))
    .scoped('request')
    .destroy(() => log.push('-cart'))
  const container = await start(
    registry(db, stack, cart).pipe(placeholders(environmentOf({ db: { port: '5432' } }))),
  )
  const { db: held, get } = container.openScope('request').get(cart)
  const stacks = Array.from({ length: 300 }, get)
  const found = F.lookup(db)(container)._tag
  await container[Symbol.asyncDispose]()
  const greeting = messageSource({ '': { hello: 'port {0}' } }).message('hello', 'en', [held.port])
  return [
    greeting,
    found,
    ...log,
    /\bbean\d+\b/.test(stacks.at(-1)) ? 'generated' : 'interpreted',
  ].join(' ')
}
