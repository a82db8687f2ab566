import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as O from 'fp-ts/lib/Option.js'
import * as R from 'fp-ts/lib/Reader.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import { bean, key, registry, scope, startSync } from 'haricot'
import * as F from 'haricot/fp'
import t from 'tap'
import { boom, recorder, rejection } from './support/helpers.js'

t.test('factories from Either, TaskEither and Reader', async (t) => {
  const a = pipe(
    bean('a'),
    F.eitherFactory(() => E.right(1)),
  )
  const b = pipe(
    bean('b').needs(a),
    F.taskEitherFactory((n) => TE.right(n + 1)),
  )
  const c = pipe(
    bean('c'),
    F.readerFactory(
      { a, b },
      R.asks((it) => it.a + it.b),
    ),
  )
  const { right: container } = await F.start(registry(a, b, c, bean('nothing').value(undefined)))()
  t.same(
    [c, key('nothing').of(), key('absent').of()].map((each) => F.lookup(each)(container)),
    [O.some(3), O.some(undefined), O.none],
  )
  t.same(F.lookup(c)(container.openScope('request')), O.some(3))
})

t.test("a factory's Left arrives in the error, after the rollback", async (t) => {
  for (const factory of [
    F.eitherFactory(() => E.left({ code: 7 })),
    F.taskEitherFactory(() => TE.left({ code: 7 })),
  ]) {
    const { log, logged } = recorder()
    const { left } = await F.start(registry(logged('db'), factory(bean('bad'))))()
    t.match(left, { _tag: 'FactoryLeft', left: { code: 7 }, error: { path: ['bad'] } })
    t.same(log, ['+db', '-db'])
  }
  t.match((await F.start(registry(bean('bad').factory(boom())))()).left, {
    _tag: 'ContainerError',
    error: { path: ['bad'] },
  })
})

t.test('a bracket closes whatever happens', async (t) => {
  const { log, logged } = recorder()
  const app = registry(logged('db'), logged('cart').scoped('request'))
  const inScope = (use) =>
    F.withContainer(app, (container) =>
      F.withScope(container, 'request', (request) => use(request.get('cart').name)),
    )()
  t.same(
    [await inScope(TE.right), await inScope(TE.left), (await rejection(inScope(boom()))).message],
    [E.right('cart'), E.left('cart'), 'boom'],
  )
  t.same(log, Array(3).fill(['+db', '+cart', '-cart', '-db']).flat())
  const leaky = registry(logged('db').destroy(boom()))
  t.match(await F.withContainer(leaky, TE.right)(), { left: { error: { path: ['db'] } } })
  t.same(await F.withContainer(leaky, () => TE.left('first'))(), E.left('first'))
  t.match(await F.withScope(startSync(app), 'nope', TE.right)(), {
    left: { _tag: 'ContainerError' },
  })
})

t.test('registries are a monoid', async (t) => {
  const { concat, empty } = F.registryMonoid
  const items = [...'abcde'].map((name) => bean(name).value(1)).concat(scope('x'), scope('y'))
  const registries = fc.shuffledSubarray(items).map((list) => registry(list))
  const parts = (each) => [...each.definitions, ...each.declarations]
  const same = (a, b) =>
    parts(a).length === parts(b).length && parts(a).every((each, at) => each === parts(b)[at])
  const laws = fc.property(
    registries,
    registries,
    registries,
    (a, b, c) =>
      same(concat(concat(a, b), c), concat(a, concat(b, c))) &&
      same(concat(a, empty), a) &&
      same(concat(empty, a), a),
  )
  t.doesNotThrow(() => fc.assert(laws, { seed: 1 }))
})
