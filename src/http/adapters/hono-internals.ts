// All that Haricot knows of Hono 4 beyond its public API.
//
// A middleware ends before those around it, which may still turn the reply into a 500, and Hono has no hook
// for its last word. But each of its steps returns the context from an async function, which looks for `then`.

/** How many middleware are around the one that is beginning. If Hono does not tell, none count. */
export const outerMiddlewareOf = ({ req }: { readonly req: object }): number =>
  (req as { routeIndex?: number }).routeIndex ?? 0

/** What is to be done for each context, by each of the adapters that it has passed. */
const finishers = /* @__PURE__ */ new WeakMap<object, (() => Promise<void>)[]>()

/** Call it as a middleware ends. Once the outer ones have too, Hono awaits `finish`, and then replies. */
export function afterOuterMiddleware(
  context: object,
  outer: number,
  finish: () => Promise<void>,
): void {
  const all = [...(finishers.get(context) ?? []), finish]
  finishers.set(context, all)
  // A middleware that returns what `next` gave must not count as a further step.
  const withoutThen = new Proxy(context, {
    get: (_, name): unknown => (name === 'then' ? undefined : Reflect.get(context, name)),
    set: (_, name, value) => Reflect.set(context, name, value),
  })
  const finishAll = async (): Promise<object> => {
    Reflect.deleteProperty(context, 'then')
    for (const each of all) await each()
    return context
  }
  let stepsLeft = outer + 1
  const then = (resolve: (value: object) => void): void => {
    stepsLeft--
    resolve(stepsLeft > 0 ? withoutThen : finishAll())
  }
  Object.assign(context, { then })
}

/** Calls the listener when Hono notes a further error in the context. */
export function onError(context: object, listener: (error: unknown) => unknown): void {
  const earlier = Object.getOwnPropertyDescriptor(context, 'error')
  let { error } = context as { error?: unknown }
  const set = (value: unknown): void => {
    error = value
    earlier?.set?.(value)
    if (value) listener(value)
  }
  Object.defineProperty(context, 'error', { configurable: true, get: () => error, set })
}
