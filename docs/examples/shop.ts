// The application itself. It knows nothing of the container, only the small interface `Transactions`.
import type { ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import type { PGlite, Transaction } from '@electric-sql/pglite'
import type { Transactions } from 'haricot/node'

export type Sql = Pick<Transaction, 'query'>
export type Log = (line: string) => void

export interface Order {
  readonly id: number
  readonly item: string
  readonly quantity: number
}

export class Refusal extends Error {}

export class OrderRepository {
  constructor(private readonly sql: Sql) {}

  async insert(customer: string, item: string, quantity: number): Promise<Order> {
    const { rows } = await this.sql.query<Order>(
      'insert into orders (customer, item, quantity) values ($1, $2, $3) returning id, item, quantity',
      [customer, item, quantity],
    )
    return rows[0]
  }

  async markPacked({ id }: Order): Promise<void> {
    await this.sql.query('update orders set packed = true where id = $1', [id])
  }

  async list(): Promise<Order[]> {
    return (await this.sql.query<Order>('select * from orders order by id')).rows
  }
}

export class Stock {
  constructor(
    private readonly sql: Sql,
    private readonly transactions: Transactions,
  ) {}

  take({ item, quantity }: Order): Promise<void> {
    return this.transactions.run(async () => {
      const taken = await this.sql.query(
        'update stock set quantity = quantity - $2 where item = $1 and quantity >= $2',
        [item, quantity],
      )
      if (!taken.affectedRows) throw new Refusal(`not enough ${item}`)
    })
  }
}

export class Orders {
  constructor(
    private readonly repository: OrderRepository,
    private readonly stock: Stock,
    private readonly customer: () => string,
    private readonly announce: (order: Order) => Promise<void>,
    private readonly transactions: Transactions,
  ) {}

  /** The stock joins this transaction, so an order that it refuses leaves no row and sends no mail. */
  place(item: string, quantity: number): Promise<Order> {
    return this.transactions.run(async () => {
      const order = await this.repository.insert(this.customer(), item, quantity)
      await this.stock.take(order)
      this.transactions.afterCommit(() => this.announce(order))
      return order
    })
  }

  list(): Promise<Order[]> {
    return this.repository.list()
  }
}

export async function createTables(db: PGlite, stock: Record<string, number>): Promise<void> {
  await db.exec(`
    create table stock (item text primary key, quantity int);
    create table orders (id serial, customer text, item text, quantity int, packed boolean)`)
  for (const row of Object.entries(stock)) await db.query('insert into stock values ($1, $2)', row)
}

/** Packs each order in the background, one at a time. It stands for a queue's consumer. */
export class Packer {
  private queue: Order[] = []

  constructor(private readonly pack: (order: Order) => Promise<void>) {}

  add(order: Order): void {
    this.queue.push(order)
  }

  async packUntil(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const order = this.queue.shift()
      await (order ? this.pack(order).catch(console.error) : sleep(10))
    }
  }
}

/** Sends server-sent events to all who are watching. */
export class Feed {
  private readonly watchers = new Set<ServerResponse>()

  add(response: ServerResponse): void {
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders()
    response.on('close', () => this.watchers.delete(response))
    this.watchers.add(response)
  }

  send(text: string): void {
    for (const each of this.watchers) each.write(`data: ${JSON.stringify(text)}\n\n`)
  }

  end(): void {
    this.send('goodbye')
    for (const each of this.watchers) each.end()
    this.watchers.clear()
  }
}
