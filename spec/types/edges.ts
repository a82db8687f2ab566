import { expectTypeOf } from 'expect-type'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import { bean, registry, start } from 'haricot'
import {
  duration,
  environmentOf,
  placeholders,
  properties,
  property,
  propertyIs,
} from 'haricot/config'
import * as F from 'haricot/fp'
import { runInScope } from 'haricot/node'
import * as t from 'io-ts'
import * as v from 'valibot'
import { z } from 'zod'
import { cart, Clock, container, Db, db } from './definitions.js'

export const settings = bean('settings')
  .needs(
    property('a', duration),
    property('b', t.string, undefined),
    properties('c', t.type({ d: t.boolean })),
  )
  .needs(property('e', z.number(), 1), properties('f', v.object({ g: v.string() })))
  .factory((...got) => got)
  .when(propertyIs('on', true))
const configured = await start(registry(settings).pipe(placeholders(environmentOf({}))))
expectTypeOf(configured.get(settings)).toEqualTypeOf<
  [number, string | undefined, { d: boolean }, number, { g: string }]
>()
// @ts-expect-error is not assignable
property('a', t.number, 'one')
// @ts-expect-error bean 'cart' needs 'db', which no bean provides
start(registry(settings, cart).pipe(placeholders(environmentOf({}))))

export const size = pipe(
  bean('size').needs(db),
  F.eitherFactory((it) => (it ? E.right(1) : E.left('no db' as const))),
)
export const name = pipe(
  bean('name').needs(size),
  F.taskEitherFactory((n) => (n ? TE.right(`${n}`) : TE.left(404 as const))),
)
export const reader = pipe(
  bean('reader'),
  F.readerFactory({ name }, (it) => it.name.length),
)
const started = await F.start(registry(db, size, name, reader))()
if (E.isRight(started)) expectTypeOf(started.right.get(reader)).toBeNumber()
else if (started.left._tag === 'FactoryLeft')
  expectTypeOf(started.left.left).toEqualTypeOf<'no db' | 404>()
expectTypeOf(F.withContainer(registry(db), (it) => TE.right(it.get(db)))).toExtend<
  TE.TaskEither<F.Failure, Db>
>()
F.withScope(container, 'request', (it) => TE.right(F.lookup(db)(it)))
runInScope(container.openScope('request'), () => F.lookup(db)(container))
// @ts-expect-error bean 'reader' needs 'name', which no bean provides
F.start(registry(reader))
// @ts-expect-error the factory does not give the key's type
F.eitherFactory(() => E.right(1))(bean(Clock))

// A group of settings may be optional.
bean('smtp')
  .needs(
    properties('a', t.union([t.type({ host: t.string }), t.undefined])),
    properties('b', z.object({ port: z.number() }).optional()),
  )
  .factory((a, b) => {
    expectTypeOf(a).toEqualTypeOf<{ host: string } | undefined>()
    expectTypeOf(b).toEqualTypeOf<{ port: number } | undefined>()
  })
// @ts-expect-error 'string' is not assignable
properties('c', t.string)
