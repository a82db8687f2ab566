// What the modules share.
import { event, key } from 'haricot'
import type { Log as LogLine, Order, OrderRepository, Sql } from './shop.js'

export const Log = key('log').of<LogLine>()
export const Db = key('db').of<Sql>()
export const Repository = key('repository').of<OrderRepository>()
export const Mailer = key('mailer').of<{ send(text: string): void }>()
export const Alerts = key('alerts').of<{ send(text: string): void }>()

export const Placed = event('placed').of<Order>()
export const Packed = event('packed').of<Order>()
