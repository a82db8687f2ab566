// The application itself. It knows nothing of the container.
import type { ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import type { PGlite, Transaction } from '@electric-sql/pglite'

export type Log = (line: string) => void

export interface Order {
  readonly id: number
  readonly item: string
  readonly quantity: number
}

export class Refusal extends Error {}

export class Orders {
  constructor(
    private readonly sql: Transaction,
    private readonly customer: string,
  ) {}

  async place(item: string, quantity: number): Promise<Order> {
    const { sql } = this
    const { rows } = await sql.query<Order>(
      'insert into orders (customer, item, quantity) values ($1, $2, $3) returning id, item, quantity',
      [this.customer, item, quantity],
    )
    const taken = await sql.query(
      'update stock set quantity = quantity - $2 where item = $1 and quantity >= $2',
      [item, quantity],
    )
    if (!taken.affectedRows) throw new Refusal(`not enough ${item}`)
    return rows[0]
  }

  async list(): Promise<Order[]> {
    return (await this.sql.query<Order>('select * from orders order by id')).rows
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
