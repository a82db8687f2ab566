// Packs orders in the background. It exports nothing: it hears one event, and publishes another.
import { bean, defineModule, publisher, registry, strict } from 'haricot'
import { inScope, transactionsOf } from 'haricot/node'
import { Alerts, Db, Packed, Placed, Repository } from './keys.js'
import { Packer, type Order } from './shop.js'

const pack = bean('pack')
  .needs(Repository, publisher(Packed), transactionsOf(Db))
  .factory(
    (repository, announce, transactions) => (order: Order) =>
      transactions.run(async () => {
        await repository.markPacked(order)
        transactions.afterCommit(() => announce(order))
      }),
  )

const packer = bean('packer')
  .needs(inScope('request', pack))
  .factory((inJob) => new Packer((order) => inJob((pack) => pack(order))))
  .on(Placed, (packer, order) => packer.add(order))
  .background((packer, signal) => packer.packUntil(signal))

const notice = bean('notice')
  .needs(Alerts)
  .factory((alerts) => (text: string) => alerts.send(text))
  .on(Placed, (send, order) => send(`fetch ${order.quantity} ${order.item} from the shelf`))

export const warehouse = defineModule(
  'warehouse',
  { needs: [Db, Repository, Alerts] },
  strict(registry(pack, packer, notice)),
)
