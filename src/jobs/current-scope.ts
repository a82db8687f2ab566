// Keeps the current scope across `await`, with AsyncLocalStorage.
import { AsyncLocalStorage } from 'node:async_hooks'
import { isBeingClosed } from '../container/host.js'
import type { Container, Scope } from '../index.js'

/** The scopes that are current, innermost first. Several containers may each have one. */
interface Frame {
  readonly scope: Scope
  readonly outer: Frame | undefined
  /** Whether `runInScope` made it current, and not the container while it made one of its beans. */
  readonly isChosen: boolean
  /** Stands for the request in whose own code it was chosen. */
  readonly request?: object | undefined
}

// One for the process, because each AsyncLocalStorage slows every promise on Node 20.
const frames = /* @__PURE__ */ new AsyncLocalStorage<Frame | undefined>()
const connected = /* @__PURE__ */ new WeakSet<Container>()

/** The innermost current scope of the container or one of its children. */
function currentScopeOf(container: Container): Scope | undefined {
  for (let frame = frames.getStore(); frame; frame = frame.outer)
    for (let each: Container | undefined = frame.scope.container; each; each = each.parent)
      if (each === container) return frame.scope
  return undefined
}

/** The container's own scope that a call of `runInScope` has made current, if any. */
export function chosenScopeOf(container: Container): Scope | undefined {
  let frame = frames.getStore()
  while (frame && frame.scope.container !== container) frame = frame.outer
  return frame?.isChosen ? frame.scope : undefined
}

function connect(container: Container | undefined): void {
  if (!container || connected.has(container)) return
  connected.add(container)
  container.findScopesWith(() => currentScopeOf(container), enterAlone)
  connect(container.parent)
}

const outermost = (container: Container): Container =>
  container.parent ? outermost(container.parent) : container

/** Without the frames of the container, its parents and their other children. */
function withoutRelatives(frame: Frame | undefined, top: Container): Frame | undefined {
  if (!frame) return undefined
  const outer = withoutRelatives(frame.outer, top)
  return outermost(frame.scope.container) === top ? outer : { ...frame, outer }
}

/** Makes a bean's owner the only scope that its container and their relatives see, or none. */
function enterAlone<T>(owner: Scope, fn: () => T): T {
  const { container } = owner
  const outer = withoutRelatives(frames.getStore(), outermost(container))
  if ((owner as unknown) === container) return frames.run(outer, fn)
  connect(container)
  return frames.run({ scope: owner, outer, isChosen: false }, fn)
}

/** Without the frames that a new scope of the container hides, which would otherwise pile up. */
const without = (frame: Frame | undefined, container: Container): Frame | undefined =>
  frame &&
  (frame.scope.container === container
    ? frame.outer
    : { ...frame, outer: without(frame.outer, container) })

/** Makes the scope current, as the request's choice. */
export function runForRequest<T>(request: object | undefined, scope: Scope, fn: () => T): T {
  const current = frames.getStore()
  if (current?.scope === scope && current.isChosen && current.request === request) return fn()
  connect(scope.container)
  return frames.run(
    { scope, outer: without(current, scope.container), isChosen: true, request },
    fn,
  )
}

/** Makes the scope current for the function and all that it starts. It does not close the scope. */
export const runInScope = <T>(scope: Scope, fn: () => T): T =>
  runForRequest(frames.getStore()?.request, scope, fn)

/** Whether the current scope is open and the request's choice: its own, or one that its middleware entered. */
export function isChosenBy(request: object): boolean {
  const current = frames.getStore()
  return current?.request === request && !isBeingClosed(current.scope)
}

/** A function that runs in the scope that is current now, whoever calls it later. */
export function bindScope<This, A extends unknown[], T>(
  fn: (this: This, ...args: A) => T,
): (this: This, ...args: A) => T {
  const frame = frames.getStore()
  return function (...args) {
    return frames.run(frame, () => fn.apply(this, args))
  }
}
