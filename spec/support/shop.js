// A container with one transactional bean, on the stand-in pool.
import { bean, registry, start } from 'haricot'
import { transactional, transactionsOf } from 'haricot/node'
import { listing, ref } from './helpers.js'
import { Pool } from './pool.js'

export const Db = ref('db')

export const onPool = (pool, options, key = Db) =>
  transactional(key, pool, (it, use, settings) => it.transaction(use, settings), {
    savepoint: (transaction, use) => transaction.savepoint(use),
    ...options,
  })

export async function shop(more = [], { size, begin, ...options } = {}) {
  const pool = new Pool(size)
  const errors = []
  const poolBean = bean('pool').value(pool)
  const onError = (error) => errors.push(error)
  const definition = begin
    ? transactional(Db, poolBean, begin)
    : onPool(poolBean, { onError, ...options })
  const container = await start(
    registry(poolBean, definition, listing('orders', Db, transactionsOf(Db)), more),
  )
  const [db, transactions] = container.get('orders')
  return { container, pool, rows: pool.rows, errors, db, ...transactions }
}
