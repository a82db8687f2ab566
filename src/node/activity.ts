import type { Container } from '../index.js'

/** How many requests a container is handling. A handler may outlast its connection. */
export interface Activity {
  requests: number
}

const activities = /* @__PURE__ */ new WeakMap<Container, Activity>()

/** One count for a whole family, since closing a parent closes its children's scopes too. */
export function activityOf(container: Container): Activity {
  if (container.parent) return activityOf(container.parent)
  if (!activities.has(container)) activities.set(container, { requests: 0 })
  return activities.get(container) as Activity
}
