// A stand-in for a database driver with a pool, callback transactions and savepoints.
import { sleep } from './clock.js'

/** Like a query builder, it acts only some microtasks after it is awaited. */
export const lazily = (act) => ({
  async then(resolve) {
    for (let step = 0; step < 20; step++) await null
    resolve(act())
  },
})

/** One connection. Outside a transaction it writes straight to the table, as a released one does. */
class Connection {
  #table
  pending

  constructor(table) {
    this.#table = table
    this.tables = { users: { insert: (row) => this.insert(`user ${row}`) } }
  }

  insert(row) {
    ;(this.pending ?? this.#table).push(row)
  }

  lazyInsert(row) {
    return lazily(() => this.insert(row))
  }

  async savepoint(use) {
    await sleep(1)
    const mark = this.pending.length
    try {
      await use(this)
      await sleep(1)
    } catch (error) {
      await sleep(1)
      // On a connection that has been released, this throws or undoes another transaction's rows.
      this.pending.length = mark
      throw error
    }
  }
}

export class Pool extends Connection {
  /** What is committed. */
  rows
  /** The settings of each transaction that has begun. */
  begun = []
  /** Runs before each commit, and fails that by throwing. */
  onCommit = () => {}
  #idle
  #waiting = []

  constructor(size = 2) {
    const rows = []
    super(rows)
    this.rows = rows
    this.#idle = Array.from({ length: size }, () => new Connection(rows))
  }

  get idle() {
    return this.#idle.length
  }

  /** As in a real pool, a caller that had to wait is called back in the async context of whoever released. */
  transaction(use, settings) {
    return new Promise((resolve) => {
      const begin = (connection) => resolve(this.#runOn(connection, use, settings))
      if (this.#idle.length > 0) begin(this.#idle.pop())
      else this.#waiting.push(begin)
    })
  }

  async #runOn(connection, use, settings) {
    this.begun.push(settings)
    connection.pending = []
    try {
      await sleep(1)
      await use(connection)
      await sleep(2)
      await this.onCommit(connection.pending)
      this.rows.push(...connection.pending)
    } catch (error) {
      await sleep(2)
      throw error
    } finally {
      connection.pending = undefined
      if (this.#waiting.length > 0) this.#waiting.shift()(connection)
      else this.#idle.push(connection)
    }
  }
}
