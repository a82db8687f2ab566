// Packs orders in the background. It exports nothing: it hears one event, and publishes another.
import { asyncProvider, bean, defineModule, ownContainer, publisher, registry } from 'haricot'
import { withScope } from 'haricot/node'
import { Alerts, Packed, Placed, Transaction } from './keys.js'
import { Packer } from './shop.js'

const packer = bean('packer')
  .needs(ownContainer, asyncProvider(Transaction), publisher(Packed))
  .factory(
    (container, begin, announce) =>
      new Packer(async (order) => {
        await withScope(container, 'request', async () =>
          (await begin()).sql.query('update orders set packed = true where id = $1', [order.id]),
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
  registry(packer, notice),
)
