// The dependency that runs each piece of work in a scope of its own.
import { checkFunction } from '../definition/bean.js'
import { isBracket } from '../definition/bracket.js'
import { checkDependencies, injection } from '../definition/dependency.js'
import type { FactsOf, ValuesOf } from '../definition/dependency.js'
import { isKey, key, refuseArgument, type Key } from '../definition/key.js'
import type { Gives, Mark } from '../definition/marks.js'
import { promiseOf } from '../definition/promises.js'
import type { Later } from '../definition/provider.js'
import type { Dependency, Injection, Link, Linker, Site } from '../definition/record.js'
import { asDeclared, type LinkedSupply } from '../definition/supply.js'
import type { Literal, Needs } from '../definition/wiring.js'
import { refuse } from '../errors/error.js'
import type { BeanFactory } from '../index.js'
import { storage } from './current-scope.js'
import { jobLabel, runJob, type JobKind } from './runner.js'
import { checkReach, getIn, refuseHolder, throwUnwrapped } from './unit-of-work.js'

/** Takes the supplied values and then the work, which gets a `T`. It settles when the scope has closed. */
export type InScope<T, Values extends readonly unknown[] = []> = <R>(
  ...valuesAndWork: [...Values, use: (value: T) => R]
) => Promise<Awaited<R>>

/** The need for a scope that the registry must declare. */
export type NeedsScope<S extends string> = S extends 'request' | 'session'
  ? never
  : Needs<`scope(${S})`, unknown, 'deferred'>

function checkSupplies(linker: Linker, scope: string, target: Link, supplied: Link[]): void {
  const names = supplied.map(({ name }) => name)
  supplied.forEach((link, at) => {
    const { form, scope: own } = asDeclared(link.definition)
    if (!link.definition.name) return
    if (form !== 'supplied' || own !== scope)
      refuseHolder(
        linker,
        `It supplies '${link.name}', which is not defined with .supplied('${scope}').`,
      )
    if (names.indexOf(link.name) < at) refuseHolder(linker, `It supplies '${link.name}' twice.`)
  })
  // A supplied bean's hooks run when the scope opens, and may need others.
  const held = new Set([target, ...supplied].flatMap((each) => linker.scopedBelow(each)))
  for (const { name, definition } of held)
    if (definition.form === 'supplied' && definition.scope === scope && !names.includes(name))
      refuseHolder(
        linker,
        `Its ${scope} scope needs '${name}', which it does not supply. Add that key to inScope().`,
      )
}

function checkScope(linker: Linker, scope: string): void {
  const { holder, consumer } = linker
  const own = (consumer ?? holder).definition.scope
  if (scope === 'singleton' || !linker.outlivedBy(scope))
    refuseHolder(linker, `It opens the unknown scope '${scope}'. Declare it with scope().`)
  else if (linker.outlivedBy(own)?.has(scope))
    refuseHolder(
      linker,
      `It opens a ${scope} scope, which would outlive its own ${own} scope. Let a singleton do that.`,
    )
}

/** A job whose whole need is a longer scope's transaction would commit though it has failed. */
function checkBracket(linker: Linker, scope: string, { name, definition, isInner }: Link): void {
  const endsWithJob = isInner || definition.scope === scope || definition.scope === 'prototype'
  if (isBracket(definition) && !endsWithJob)
    refuseHolder(
      linker,
      `Its job would not end the bracket '${name}', which has ${definition.scope} scope. Make that .scoped('${scope}').`,
    )
}

function link(linker: Linker, scope: string, [need, ...keys]: readonly Dependency[]): Link {
  const linked = linker.link(need as Dependency)
  const target = linker.shareIn(scope, linked)
  // Without their types, or the plan would put a check in each bean's place.
  const supplied = (keys as Key[]).map(({ name }) => linker.link(key(name).of()))
  const label = jobLabel(scope, linker.holder.name)
  const origin = { holder: linker.consumer ?? linker.holder, need: target }
  const kind: JobKind<unknown> = { scope, label, origin, storage, onContainerError: throwUnwrapped }
  let outer: readonly Link[] = []
  linker.afterwards(() => {
    checkScope(linker, scope)
    checkBracket(linker, scope, linked)
    checkSupplies(linker, scope, target, supplied)
    checkReach(linker, target, scope, 'Open that scope with a further inScope().')
    outer = linker.scopedBelow(target).filter(({ definition }) => definition.scope !== scope)
  })

  const run = (site: Site, args: readonly unknown[]): Promise<unknown> => {
    if (args.length !== supplied.length + 1)
      refuse(
        undefined,
        `Expected ${supplied.length} supplied values and then a function, for ${label}.`,
      )
    const use = checkFunction(args.at(-1) as (value: unknown) => unknown, 'inScope')
    const supplies = supplied.map((link, at): LinkedSupply => ({
      key: keys[at] as Key,
      value: args[at],
      link,
    }))
    const work = (opened: unknown): unknown =>
      getIn(site, opened, target, ({ value }) => use(value))
    return runJob(kind, site.scopeFor(outer) as BeanFactory, supplies, work)
  }
  const runAt =
    (site: Site) =>
    (...args: unknown[]) =>
      promiseOf(() => run(site, args))
  return linker.defer('inScope', [target, ...supplied], runAt)
}

/**
 * A function for jobs and transactions. Each call opens the scope, supplies its values to the keys, awaits
 * the need, calls `use` with it, and closes the scope. It rejects with what your own code threw.
 */
export function inScope<S extends string, D extends Dependency, const K extends readonly Key[]>(
  scope: S,
  need: D,
  ...suppliedKeys: K
): Injection<
  InScope<D['~type'], ValuesOf<K>>,
  | Later<FactsOf<D | K[number]>, Mark<'opens' | `job ${Literal<S>}` | Gives<K[number]['name']>>>
  | NeedsScope<S>
>
export function inScope(scope: string, need: Dependency, ...keys: Key[]): Injection {
  if (typeof scope !== 'string') refuseArgument('inScope', 'a scope name', scope)
  for (const each of keys) if (!isKey(each)) refuseArgument('inScope', 'a key to supply', each)
  return injection({
    kind: 'inScope',
    parts: checkDependencies([need, ...keys], 'inScope'),
    link: (linker, { parts = [] }) => link(linker, scope, parts),
  })
}
