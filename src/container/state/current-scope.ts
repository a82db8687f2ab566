// The current scope has two rules: it is looked at only for a bean that the asker cannot reach, and
// while a bean is made or destroyed, its owner is current.
import { isContainer, type NodeState, type Owner, type Root, type ScopeFinder } from './owner.js'
import { scopeNamed } from './slots.js'

/** A handle counts as the scope or container that it was acquired from. */
function withoutHandles(owner: Owner): Owner {
  let named = owner
  while (named.name === undefined) named = named.parent as Owner
  return named
}

const reachesAll = (from: Owner, scopes: readonly string[]): boolean =>
  scopes.every((name) => scopeNamed(name, from) !== undefined)

/**
 * The scope to build a bean in. That is the asker, unless the bean lives in or holds a shorter scope.
 * Then it is the nearest such scope that is current, provided that this lies within the asker.
 */
export function scopeFor(state: NodeState, asker: Owner): Owner {
  const { scopes } = state.node
  if (asker === asker.container)
    return scopes.length === 0 ? asker : currentWithin(state.container, scopes, asker)
  if (reachesAll(asker, scopes)) return asker
  const named = withoutHandles(asker)
  return currentWithin(isContainer(named) ? state.container : named, scopes, asker)
}

/**
 * Say that a session bean's provider makes a prototype that holds a request bean, while a step of a
 * request is current. Going outwards from the step, this finds the request, and then the session.
 */
function currentWithin(boundary: Owner, scopes: readonly string[], otherwise: Owner): Owner {
  const current = boundary.container.finder?.find()
  if (current === boundary) return otherwise
  let nearest: Owner | undefined
  for (let each: Owner | undefined = current; each !== undefined; each = each.parent) {
    if (each === boundary) return nearest ?? (current as Owner)
    if (nearest === undefined && isAmong(each.name, scopes)) nearest = each
  }
  return otherwise
}

// The engine inlines `some`, but not `includes`.
const isAmong = (name: string | undefined, names: readonly string[]): boolean =>
  names.some((each) => each === name)

/** The nearest container, from this one outwards, to which something other than the owner is current. */
function disagreeing(owner: Owner, from: Root | undefined): Root | undefined {
  for (let container = from; container !== undefined; container = container.parent) {
    const { finder } = container
    if (finder === undefined) continue
    const current = finder.find() ?? container
    if (current !== owner && !(isContainer(current) && isContainer(owner))) return container
    if (finder.mustEnter !== undefined && finder.mustEnter(owner)) return container
  }
  return undefined
}

/** Whether `asOwner` would change nothing. */
export function isCurrent(owner: Owner): boolean {
  const { container } = owner
  const isAlone = container.finder === undefined && container.parent === undefined
  return isAlone || disagreeing(owner, container) === undefined
}

/**
 * Calls the function with the owner current for it and all that it starts. For a container, no scope
 * is. It passes arguments on, so that its hot callers need no closure.
 */
export function asOwner<A extends unknown[], T>(
  owner: Owner | undefined,
  fn: (...args: A) => T,
  ...args: A
): T {
  return owner ? enter(owner, () => fn(...args), owner.container) : fn(...args)
}

function enter<T>(owner: Owner, fn: () => T, from: Root | undefined): T {
  const container = disagreeing(owner, from)
  return container?.finder
    ? container.finder.enter(owner, () => enter(owner, fn, container.parent))
    : fn()
}

/** The scope that must be current for a prototype. What a container hands out belongs to the caller. */
export function scopeToEnter(builtIn: Owner): Owner | undefined {
  const scope = withoutHandles(builtIn)
  return isContainer(scope) || isCurrent(scope) ? undefined : scope
}

/** For a way to find the current scope that cannot change it. Its `enter` lasts until `fn` returns. */
export function finderFrom(find: ScopeFinder['find']): ScopeFinder {
  let entered: { readonly owner: Owner; readonly hidden: Owner | undefined } | undefined
  return {
    find() {
      const found = find()
      return entered && found === entered.hidden ? entered.owner : found
    },
    enter(owner, fn) {
      const outer = entered
      entered = { owner, hidden: find() }
      try {
        return fn()
      } finally {
        entered = outer
      }
    },
  }
}
