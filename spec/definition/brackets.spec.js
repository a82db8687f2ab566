// What a library may do with the promise of `use`, and what the scope's close then says.
import * as h from 'haricot'
import { bean, registry, start } from 'haricot'
import t from 'tap'
import { boom, rejection } from '../support/helpers.js'

/** How the close ends, where the library answers a failed callback with `onRollBack`. */
async function closeWith(outcome, onRollBack) {
  const tx = bean('tx')
    .bracket((use) => use({}).catch(onRollBack))
    .scoped('request')
  const scope = (await start(registry(tx))).openScope('request')
  await scope.getAsync(tx)
  return scope.close({ outcome }).then(
    () => 'clean',
    (error) => error.problems.map(({ cause }) => cause),
  )
}

const rethrow = (error) => Promise.reject(error)
const failed = (error) => ({ status: 'failed', error })

t.test('the failure that comes back from a rollback is no further one', async (t) => {
  const wrap = (cause) => Promise.reject(new Error('Rolled back', { cause }))
  t.equal(await closeWith(failed(new Error('no stock')), rethrow), 'clean')
  t.equal(await closeWith(failed(new Error('no stock')), wrap), 'clean')
  t.equal(await closeWith(failed(undefined), rethrow), 'clean')
})

t.test('a rollback that fails by itself fails the close', async (t) => {
  const lost = new Error('connection lost')
  for (const error of [new Error('no stock'), undefined])
    t.same(await closeWith(failed(error), () => Promise.reject(lost)), [lost])
  t.same(await closeWith(failed(new Error('no stock')), () => Promise.reject(null)), [null])
})

t.test("a failed start rolls a singleton's bracket back, with the start's error", async (t) => {
  let heard
  const tx = bean('tx').bracket((use) => use({}).catch((error) => (heard = error)))
  const error = await rejection(start(registry(tx, bean('bad').needs(tx).factory(boom()))))
  t.equal(heard, error)
})

t.test('a bean that is destroyed by a failed start sees that as its outcome', async (t) => {
  let seen
  const first = bean('first')
    .needs(h.scopeOutcome)
    .factory((outcome) => ({ outcome }))
    .destroy(({ outcome }) => void (seen = outcome()))
  const error = await rejection(start(registry(first, bean('bad').needs(first).factory(boom()))))
  t.same([seen.status, seen.error === error], ['failed', true])
})
