// Packs orders in the background. It exports nothing: it hears one event, and publishes another.
import { bean, defineModule, publisher, registry, strict } from 'haricot'
import { inScope } from 'haricot/node'
import { Alerts, Packed, Placed, Transaction } from './keys.js'
import { Packer } from './shop.js'

const packer = bean('packer')
  .needs(inScope('transaction', Transaction), publisher(Packed))
  .factory(
    (inTransaction, announce) =>
      new Packer(async (order) => {
        await inTransaction((sql) =>
          sql.query('update orders set packed = true where id = $1', [order.id]),
        )
        await announce(order)
      }),
  )
  .on(Placed, (packer, order) => packer.add(order))
  .background((packer, signal) => packer.packUntil(signal))

const notice = bean('notice')
  .needs(Alerts)
  .factory((alerts) => (text: string) => alerts.send(text))
  .on(Placed, (send, order) => send(`fetch ${order.quantity} ${order.item} from the shelf`))

export const warehouse = defineModule(
  'warehouse',
  { needs: [Transaction, Alerts] },
  strict(registry(packer, notice)),
)
