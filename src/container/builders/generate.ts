// Writes one function for a hot bean, with its prototypes inlined and its singletons as constants.
//
// The code calls factories and hooks itself. For all else it calls the functions that the walker
// does. Every value reaches it as a parameter, so no text of a user's is ever in it.
import { canBuildWithin, EMPTY, type Node } from '../../plan/node.js'
import { rollBack } from '../lifecycle/destroy.js'
import { addToPath, type CreationFailure } from '../state/failure.js'
import { handToOpenOwner, newCreated, noteCreated } from '../state/owned.js'
import type { Build, CreatedInstances, NodeState, Owner } from '../state/owner.js'
import { claim, release, store } from '../state/slots.js'
import { afterStep, construct } from './steps.js'

/** Beyond this many nodes a function is too big for the engine to inline its constructors. */
const MAX_INLINED = 48

/** Identical texts would share the engine's type feedback. */
let serial = 0

/** What the code calls for a need that it does not inline. */
interface Walker {
  readonly getShared: (state: NodeState, from: Owner) => unknown
  readonly build: Build
}

/** Undefined where the runtime forbids code generation; the container then stops trying. */
export function generate(top: NodeState, walker: Walker): Build | undefined {
  const constants = new Map<unknown, string>()
  /** For each value of the code's `at`, the path from the nearest shared bean, for errors. */
  const paths: Node[][] = []
  const lines: string[] = []
  let inlined = 0

  const constant = (value: unknown): string => {
    // A Map holds -0 and 0 as one key.
    if (Object.is(value, -0)) return '-0'
    if (!constants.has(value)) constants.set(value, `c${constants.size}`)
    return constants.get(value) as string
  }
  const call = (fn: unknown, ...args: (string | number)[]): string =>
    `${constant(fn)}(${args.join()})`
  const declare = (path: Node[], expression: string): string => {
    const at = paths.length
    paths.push(path)
    lines.push(`at=${at};let v${at}=${expression};`)
    return `v${at}`
  }

  const fail = (at: number, thrown: unknown): CreationFailure =>
    addToPath(paths[at] as Node[], thrown)
  const undo = (at: number, thrown: unknown, scope: Owner, created?: CreatedInstances): unknown => {
    const failure = fail(at, thrown)
    if (created) void rollBack(created, scope, failure.suppressed)
    return failure
  }

  const writeNeed = (state: NodeState, path: Node[]): string => {
    const { node, value } = state
    if (value !== undefined) return constant(value)
    const getShared = (): string => call(walker.getShared, constant(state), 'scope')
    if (node.lifetime && !canBuildWithin(top.node, node)) return declare(path, getShared())
    inlined++
    if (inlined >= MAX_INLINED) {
      const build = (): string => call(walker.build, constant(state), 'scope', 'created')
      return declare(path, node.lifetime ? getShared() : build())
    }
    return node.lifetime ? writeScoped(state, path, getShared()) : writeBean(state, [...path, node])
  }

  /** As for the walker, a scoped need is a build of its own, which succeeds or is undone alone. */
  const writeScoped = (state: NodeState, path: Node[], otherwise: string): string => {
    const { node } = state
    const outerAt = paths.length
    const bean = declare(path, 'undefined')
    const created = node.needsOwner ? call(newCreated) : 'undefined'
    lines.push(`if(${call(claim, 'scope', 'slots', node.slot)}){let created=${created};try{`)
    const built = writeBean(state, [node])
    if (node.needsOwner) declare([], call(handToOpenOwner, 'created', 'scope', constant(node)))
    lines.push(
      `${bean}=${call(store, 'slots', node.slot, built)}}catch(e){`,
      `e=${call(undo, 'at', 'e', 'scope', 'created')};${call(release, 'slots', node.slot)};`,
      `at=${outerAt};throw e}}else ${bean}=${otherwise};`,
    )
    return bean
  }

  const writeBean = (state: NodeState, path: Node[]): string => {
    const { node } = state
    const { form, from, to, steps, destroySteps } = node
    const values = state.needs.map((need) => writeNeed(need, path))
    const args = node.definition.takesArguments || form === 'supplied' ? ['...args??[]'] : []
    const creation =
      form === 'site'
        ? call(construct, constant(state), 'scope', 'created')
        : `${form === 'class' ? 'new ' : ''}${call(node.create, ...values.slice(from, to), ...args)}`
    const bean = declare(path, creation)
    if (destroySteps.length > 0) {
      const areUsed = destroySteps.some((step) => step.from < step.to)
      const kept = areUsed ? `[${values.join()}]` : constant(EMPTY)
      lines.push(`${call(noteCreated, constant(node), bean, kept, 'created')};`)
    }
    for (const step of steps) {
      const result = call(step.run, bean, ...values.slice(step.from, step.to))
      lines.push(`${bean}=${call(afterStep, constant(step), bean, result)};`)
    }
    return bean
  }

  const bean = writeBean(top, [top.node])
  serial++
  const source = `'use strict';return function bean${serial}(state,scope,created,args){
let at,slots=${top.node.lifetime ? 'scope.slots' : 'undefined'};
try{${lines.join('\n')}return ${bean}}catch(e){throw ${call(fail, 'at', 'e')}}}`
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- this is the module's purpose
    const make = new Function(...constants.values(), source) as (...values: unknown[]) => Build
    return make(...constants.keys())
  } catch (error) {
    if (error instanceof SyntaxError) throw error
    top.container.compileAfter = Infinity
    return undefined
  }
}
