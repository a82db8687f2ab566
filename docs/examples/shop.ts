// The application itself. It knows nothing of the container.
import type { PGlite, Transaction } from '@electric-sql/pglite'

export type Log = (line: string) => void

export interface Order {
  readonly id: number
  readonly item: string
  readonly quantity: number
}

export class Refusal extends Error {}

/** One transaction. It is rolled back at its end, unless it was committed. */
export class UnitOfWork {
  private constructor(
    readonly sql: Transaction,
    private readonly finish: (commit: boolean) => Promise<void>,
  ) {}

  static begin(db: PGlite): Promise<UnitOfWork> {
    return new Promise((begun, failed) => {
      const over = db.transaction(async (sql) => {
        const commit = await new Promise((decide) => {
          begun(new UnitOfWork(sql, (outcome) => (decide(outcome), over)))
        })
        if (!commit) await sql.rollback()
      })
      over.catch(failed)
    })
  }

  commit(): Promise<void> {
    return this.finish(true)
  }

  end(): Promise<void> {
    return this.finish(false)
  }
}

export class Orders {
  constructor(
    private readonly work: UnitOfWork,
    private readonly customer: string,
    private readonly announce: (order: Order) => Promise<void>,
  ) {}

  async place(item: string, quantity: number): Promise<Order> {
    const { sql } = this.work
    const { rows } = await sql.query<Order>(
      'insert into orders (customer, item, quantity) values ($1, $2, $3) returning *',
      [this.customer, item, quantity],
    )
    const taken = await sql.query(
      'update stock set quantity = quantity - $2 where item = $1 and quantity >= $2',
      [item, quantity],
    )
    if (!taken.affectedRows) throw new Refusal(`not enough ${item}`)
    await this.work.commit()
    await this.announce(rows[0])
    return rows[0]
  }

  async list(): Promise<Order[]> {
    return (await this.work.sql.query<Order>('select * from orders order by id')).rows
  }
}

export async function createTables(db: PGlite, stock: Record<string, number>): Promise<void> {
  await db.exec(`
    create table stock (item text primary key, quantity int);
    create table orders (id serial, customer text, item text, quantity int)`)
  for (const row of Object.entries(stock)) await db.query('insert into stock values ($1, $2)', row)
}
