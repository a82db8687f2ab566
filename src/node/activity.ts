import type { Container } from '../index.js'

/** How many requests a container is handling. A handler may outlast its connection. */
export interface Activity {
  requests: number
  readonly parent: Activity | undefined
}

const activities = /* @__PURE__ */ new WeakMap<Container, Activity>()

export function activityOf(container: Container): Activity {
  if (!activities.has(container))
    activities.set(container, {
      requests: 0,
      parent: container.parent && activityOf(container.parent),
    })
  return activities.get(container) as Activity
}

/** A request counts for the parents too, since closing one closes its children's scopes. */
export function count(activity: Activity | undefined, change: number): void {
  for (let each = activity; each; each = each.parent) each.requests += change
}
