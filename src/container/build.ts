// The first tier: builds a bean synchronously by walking its nodes.
import { refuse } from '../errors/error.js'
import { call, EMPTY, type Node, type Step } from '../plan/node.js'
import { generate } from './generate.js'
import { BUILDING, BUILT, CLOSED, ignore, type Owned, type Owner, type Root } from './owner.js'
import { rollBack } from './teardown.js'
import { circular, closed, through, Trail } from './trail.js'

/** What has been made so far for one bean, and the asynchronous job that is making it, if any. */
export type Made = Owned[] & { job?: unknown }

export type Arguments = readonly unknown[] | undefined

/** The nearest owner of the lifetime that a shared bean has. */
export function ownerOf(node: Node, from: Owner): Owner | undefined {
  if (node.isSingleton) return node.home.container as Root
  const name = node.lifetime?.name
  let owner: Owner | undefined = from
  while (owner && owner.name !== name) owner = owner.parent
  return owner
}

export function activeOwnerOf(node: Node, from: Owner): Owner {
  const owner = ownerOf(node, from)
  if (!owner) throw new Trail(node, { _tag: 'ScopeNotActive', scope: node.definition.scope })
  return owner
}

/** For a bean that has no instance yet. */
export function checkSupplied(node: Node): void {
  if (node.form === 'supplied')
    throw new Trail(node, { _tag: 'NotSupplied', scope: node.definition.scope })
}

/** The value of one need. Its tests are spelled out, since the engine is slow to test for truth. */
export function resolve(node: Node, scope: Owner, made: Made | undefined): unknown {
  const { value } = node
  if (value !== undefined) return value
  if (node.lifetime !== undefined) return shared(node, scope)
  if (node.isPlain !== true) return build(node, scope, made, undefined)
  const instance = buildPlain(node, scope, made)
  return node.steps === EMPTY ? instance : initialise(node, instance, EMPTY, made)
}

/** The instance of a singleton or a scoped bean, which is built if there is none yet. */
export function shared(node: Node, from: Owner): unknown {
  const owner = activeOwnerOf(node, from)
  const state = owner.slots[node.slot + 1]
  if (state === BUILT) return owner.slots[node.slot]
  if (state !== undefined) throw circular(node)
  checkSupplied(node)
  if (!node.isSingleton) return fillSlot(node, owner, undefined)
  singletonsFirst(node, fillSlot)
  return node.value
}

export function fillSlot(node: Node, owner: Owner, args?: Arguments): unknown {
  const { slots } = owner
  if (owner.state) throw closed(node)
  slots[node.slot + 1] = BUILDING
  try {
    return store(node, slots, produce(node, owner, owner, args))
  } catch (trail) {
    slots[node.slot + 1] = undefined
    throw trail
  }
}

export function store(node: Node, slots: unknown[], value: unknown): unknown {
  slots[node.slot] = value
  slots[node.slot + 1] = BUILT
  if (node.isSingleton) {
    node.value = value
    node.mayAwait = false
  }
  return value
}

const isUntouched = (singleton: Node): boolean =>
  singleton.value === undefined &&
  (singleton.home.container as Root).slots[singleton.slot + 1] === undefined

const isReady = (need: Node): boolean => need.value !== undefined

/**
 * Visits a singleton and each untouched one below it, dependencies first. Building them in this
 * order keeps the call stack flat, however long a chain of singletons is.
 */
export function singletonsFirst(top: Node, visit: (node: Node, owner: Owner) => unknown): void {
  if (top.needs.every(isReady)) return void visit(top, top.home.container as Root)
  const path = [top]
  const cursors = [0]
  const seen = new Set<Node>()
  for (let node = path.at(-1); node; node = path.at(-1)) {
    const need = node.needs[(cursors[cursors.length - 1] as number)++]
    if (!need) {
      path.pop()
      cursors.pop()
      try {
        if (node.isSingleton && isUntouched(node)) visit(node, node.home.container as Root)
      } catch (trail) {
        throw through(path, trail)
      }
    } else if (need.isSingleton ? isUntouched(need) : !seen.has(need) && seen.add(need)) {
      path.push(need)
      cursors.push(0)
    }
  }
}

/** What the synchronous builds under way have made. Each takes its own off the top when it ends. */
const stack: Made = []

/** Builds a bean with its prototypes, and hands them all to the keeper, or none if one fails. */
export function produce(
  node: Node,
  scope: Owner,
  keeper: Owner | undefined,
  args: Arguments,
): unknown {
  if (!node.owns) return run(node, scope, undefined, args)
  const mark = stack.length
  try {
    const value = run(node, scope, stack, args)
    if (keeper?.state === CLOSED) throw closed(node)
    keep(stack, mark, keeper)
    return value
  } catch (trail) {
    rollBack(stack.splice(mark), scope, trail as Trail)
    throw trail
  }
}

/** Moves the entries from `mark` on to the keeper. */
export function keep(made: Made, mark: number, keeper: Owner | undefined): void {
  if (keeper)
    for (let at = mark; at < made.length; at++) (keeper.owned ??= []).push(made[at] as Owned)
  while (made.length > mark) made.pop()
}

export type Builder = typeof warmUp

/** Builds on the tier that the bean has earned. */
function run(node: Node, scope: Owner, made: Made | undefined, args: Arguments): unknown {
  return ((node.builder ?? warmUp) as Builder)(node, scope, made, args)
}

function warmUp(node: Node, scope: Owner, made: Made | undefined, args: Arguments): unknown {
  const walk = node.isPlain && node.steps === EMPTY ? buildPlain : build
  const value = walk(node, scope, made, args)
  if (node.isSingleton) return value
  const { compileAfter } = node.home.container as Root
  // A build has just succeeded, so every singleton below the bean exists.
  if (compileAfter === Infinity) node.builder = walk
  else if (++node.builds >= compileAfter) node.builder = generate(node, TOOLS)
  return value
}

/** Runs no hook. The usual shapes are spelled out, because a spread is several times slower. */
function buildPlain(node: Node, scope: Owner, made: Made | undefined): unknown {
  const { needs, create, to: count } = node
  const isClass = node.form === 'class'
  try {
    if (count === 0) return isClass ? new create() : create()
    const a = resolve(needs[0] as Node, scope, made)
    if (count === 1) return isClass ? new create(a) : create(a)
    const b = resolve(needs[1] as Node, scope, made)
    if (count === 2) return isClass ? new create(a, b) : create(a, b)
    const c = resolve(needs[2] as Node, scope, made)
    if (count === 3) return isClass ? new create(a, b, c) : create(a, b, c)
    const values = new Array<unknown>(count)
    values[0] = a
    values[1] = b
    values[2] = c
    for (let at = 3; at < count; at++) values[at] = resolve(needs[at] as Node, scope, made)
    return isClass ? new create(...values) : create(...values)
  } catch (thrown) {
    throw through([node], thrown)
  }
}

function build(node: Node, scope: Owner, made: Made | undefined, args: Arguments): unknown {
  if (node.isPlain === true) return initialise(node, buildPlain(node, scope, made), EMPTY, made)
  const { needs } = node
  const values = new Array<unknown>(needs.length)
  let instance: unknown
  try {
    for (let at = 0; at < needs.length; at++) values[at] = resolve(needs[at] as Node, scope, made)
    instance = construct(node, scope, made, values, args)
  } catch (thrown) {
    throw through([node], thrown)
  }
  return initialise(node, instance, values, made)
}

function initialise(
  node: Node,
  created: unknown,
  values: unknown[],
  made: Made | undefined,
): unknown {
  const { steps } = node
  let instance = created
  track(node, instance, values, made)
  try {
    for (let at = 0; at < steps.length; at++)
      instance = after(steps[at] as Step, instance, call(steps[at] as Step, instance, values))
    return instance
  } catch (thrown) {
    throw through([node], thrown)
  }
}

export function construct(
  node: Node,
  scope: Owner,
  made: Made | undefined,
  values: unknown[],
  args: Arguments,
): unknown {
  const { create, form, from, to } = node
  if (form === 'site') return create(scope.root.makeSite(node, scope, made?.job))
  if (form === 'sequence') scope.isTangled = true
  let own = to - from === values.length ? values : values.slice(from, to)
  if (args) own = [...own, ...args]
  return form === 'class' ? new create(...own) : create(...own)
}

/** An instance is owned from its construction on, so that a failing init does not leak it. */
export function track(
  node: Node,
  instance: unknown,
  values: unknown[],
  made: Made | undefined,
): void {
  if (node.destroySteps.length > 0) made?.push({ node, instance, values, next: 0 })
}

/** The bean after a step that gave the result. */
export function after({ phase, isAsync }: Step, instance: unknown, result: unknown): unknown {
  if (result === undefined || result === instance) return instance
  if (!isAsync && result instanceof Promise) {
    result.catch(ignore)
    refuse(undefined, `Its ${phase} hook returned a promise that nothing awaits. Use asyncInit.`)
  }
  return phase === 'beforeInit' || phase === 'afterInit' ? result : instance
}

/** What generated code calls for all that it does not do itself. */
const TOOLS = { shared, run, construct, after }
export type Tools = typeof TOOLS
