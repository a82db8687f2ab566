// What the modules share.
import type { Transaction as Sql } from '@electric-sql/pglite'
import { event, key } from 'haricot'
import type { Log as LogLine, Order } from './shop.js'

export const Log = key('log').of<LogLine>()
export const Transaction = key('transaction').of<Sql>()
export const Mailer = key('mailer').of<{ send(text: string): void }>()
export const Alerts = key('alerts').of<{ send(text: string): void }>()

export const Placed = event('placed').of<Order>()
export const Packed = event('packed').of<Order>()
