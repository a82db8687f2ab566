// A stand-in for a database with callback transactions.
import { sleep } from './clock.js'

/** As with Drizzle, a transaction's handle writes straight to the table once the transaction has ended. */
export function newTable() {
  const rows = []
  const transaction = async (use, commit = () => {}) => {
    let pending = []
    try {
      await sleep(1)
      await use((row) => void (pending ?? rows).push(row))
      await commit()
      rows.push(...pending)
    } finally {
      pending = undefined
    }
  }
  return { rows, transaction }
}
