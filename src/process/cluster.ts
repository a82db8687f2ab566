// Notices that a cluster's primary has let this worker go.
import type { Cluster } from 'node:cluster'
import type { Supervisor } from './signals.js'

export function exitOnDisconnect(supervisor: Supervisor): void {
  // Only a child process loads the module, which takes several milliseconds.
  if (!process.send) return
  const { worker } = process.getBuiltinModule('node:cluster') as unknown as Cluster
  if (!worker) return
  if (!process.connected || worker.exitedAfterDisconnect) return supervisor.exit()
  const onDisconnect = (): void => {
    // Node would otherwise exit at once, if the primary has died.
    worker.exitedAfterDisconnect = true
    supervisor.exit()
  }
  supervisor.on('disconnect', onDisconnect, 'prependListener')

  // That event comes only when the worker's servers have no connection left, and a stream ends on
  // `stopping`. The primary's own message is not public, but without it the event still comes.
  const onMessage = (message: unknown): void => {
    const { cmd, act } = Object(message) as { cmd?: string; act?: string }
    if (cmd === 'NODE_CLUSTER' && act === 'disconnect') supervisor.exit()
  }
  supervisor.on('internalMessage', onMessage, 'prependListener')
}
