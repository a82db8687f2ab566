// A bean's arguments and properties, as dependencies and hooks.
import { fieldName, holderOf, isForbidden, write } from '../config/assign.js'
import { injection } from '../definition/dependency.js'
import { isKey } from '../definition/key.js'
import { key, provider, type Dependency, type Hook, type Key } from '../index.js'
import { AWARE } from './callbacks.js'
import { codecOf, isDependency, methodNames, own } from './catalogue.js'
import type { Checker } from './checker.js'
import { assigner } from './fields.js'
import { javaType } from './java-types.js'
import type { Argument, BeanModel, Value } from './model.js'
import type { Signature, Slot } from './options.js'
import { kindOf, type Values } from './values.js'

const ABSENT = Symbol('absent')

/** The bean, or a sign that there is none. By name, as in Spring, a bean may get itself. */
const ifPresent = (wanted: Key): Dependency =>
  injection({
    kind: 'optional',
    target: wanted.name,
    link: (linker) =>
      linker.has(wanted.name) || linker.holder.name === wanted.name
        ? linker.combine('optional', [linker.link(wanted)], (value) => value)
        : linker.combine('optional', [], () => ABSENT),
  })

function dependencyFor(values: Values, value: Value, name: string, slot: Slot): Dependency {
  const codec = codecOf(slot)
  return codec ? values.decoded(value, name, codec) : values.dependency(value)
}

/** A whole number that no `number` can hold. It stays text. */
const isTooLong = (text: string): boolean =>
  /^\s*-?\d+\s*$/.test(text) && !Number.isSafeInteger(Number(text))

/** The argument's `type` applies to its text, and that of an array to its elements'. */
function typed({ type, value }: Argument): Value {
  if (value.kind === 'text')
    return value.type === undefined && !isTooLong(value.text) ? { ...value, type } : value
  if (value.kind !== 'list' || !type?.endsWith('[]')) return value
  const items = value.items.map((item) => ({
    value: typed({ type: type.slice(0, -2), value: item.value }),
  }))
  return { ...value, items }
}

/** Whether the place has a codec for what the Java type is. */
function takes(slot: Slot, type: string | undefined): boolean {
  const codec = codecOf(slot)
  return !!codec && kindOf(codec) === javaType(type)?.kind
}

/** Indexed and named arguments take their places, then typed ones that are out of order, and the rest fill the gaps in order. */
export function argumentsOf(
  model: BeanModel,
  signature: Signature | undefined,
  values: Values,
  checker: Checker,
): Dependency[] {
  const slots = Object.entries(signature?.args ?? {})
  const names = slots.map(([name]) => name)
  const placed: (Value | undefined)[] = []
  const unplaced: Argument[] = []
  for (const argument of model.args) {
    const { index, name } = argument
    const value = typed(argument)
    const at = index ?? (name === undefined ? undefined : names.indexOf(name))
    if (at === undefined || at < 0 || placed[at]) unplaced.push(argument)
    else placed[at] = value
    if (!signature || at === undefined || placed[at] === value) continue
    const hint =
      checker.hint(name ?? '', names) || " List the names under 'args' in its class's entry."
    checker.report(
      value.origin,
      at < 0
        ? `It has no argument named '${name}'.${hint}`
        : `The argument '${name ?? at}' is given twice.`,
      model.name,
    )
  }

  const loose: Value[] = []
  // A place beyond the arguments that are given would leave a gap.
  const reachable = Object.values(signature?.args ?? {}).slice(
    0,
    model.autowire === 'constructor' ? undefined : model.args.length,
  )
  const free = reachable.filter((_, at) => !placed[at])
  const isInOrder = unplaced.every(
    ({ type }, at) => !javaType(type) || !codecOf(free[at]) || takes(free[at], type),
  )
  for (const argument of unplaced) {
    const at = isInOrder
      ? -1
      : reachable.findIndex((slot, at) => !placed[at] && takes(slot, argument.type))
    if (at < 0) loose.push(typed(argument))
    else placed[at] = typed(argument)
  }

  const isAutowired = model.autowire === 'constructor'
  if (isAutowired && signature && !signature.args)
    checker.report(
      model.origin,
      "To autowire its constructor, list its 'args' in its class's entry.",
      model.name,
    )
  const dependencies: Dependency[] = []
  for (
    let at = 0;
    at < placed.length || loose.length > 0 || (isAutowired && at < slots.length);
    at++
  ) {
    const [name = `argument ${at}`, slot] = slots[at] ?? []
    const wired = isAutowired && isDependency(slot) ? slot : undefined
    // Text cannot be meant for an argument that takes a bean, so it waits for a later one.
    const value =
      placed[at] ??
      (wired && loose[0]?.kind === 'text' && at < slots.length - 1 ? undefined : loose.shift())
    if (value) dependencies.push(dependencyFor(values, value, name, slot))
    else if (wired) dependencies.push(wired)
    else checker.report(model.origin, `Its argument at index ${at} is not given.`, model.name)
  }
  return dependencies
}

function setting(path: string, dependency: Dependency, assign: typeof write): Hook {
  const run = (instance: object, value: unknown): void => {
    if (value === ABSENT) return
    if (path.includes('.')) assign(...holderOf(instance, path), value)
    else assign(instance, path, value)
  }
  return { phase: 'inject', run, dependencies: [dependency] }
}

/** A lookup method. With arguments it builds the target's twin, which takes them in place of its own. */
function lookupHook(name: string, target: string, twin: string | undefined): Hook {
  type Get = (...args: unknown[]) => unknown
  const run = (instance: object, get: Get, getTwin: Get = get): void => {
    const value: Get = (...args) => (args.length > 0 ? getTwin(...args) : get())
    Object.defineProperty(instance, name, { value, configurable: true, writable: true })
  }
  const names = twin === undefined ? [target] : [target, twin]
  return { phase: 'inject', run, dependencies: names.map((each) => provider(key(each).of())) }
}

/** `setUrl` sets `url`, and as in Java, `setURL` sets `URL`. */
const propertyOf = (setter: string): string =>
  /^set[A-Z]{2}/.test(setter) ? setter.slice(3) : setter.charAt(3).toLowerCase() + setter.slice(4)

/** The lookup methods, then the properties that are written, then those that are autowired. */
export function propertyHooks(
  model: BeanModel,
  signature: Signature | undefined,
  prototype: object | undefined,
  values: Values,
  checker: Checker,
  twinOf: (bean: string) => string | undefined,
): Hook[] {
  const hooks: Hook[] = []
  for (const [name, target] of model.lookups) {
    if (isForbidden(name))
      checker.report(
        model.origin,
        `The method '${name}' cannot be replaced from a file.`,
        model.name,
      )
    const bean = values.name(target, model.origin)
    hooks.push(lookupHook(name, bean, twinOf(bean)))
  }
  const slots = signature?.properties ?? {}
  const written = new Set([...model.properties.keys()].map((path) => fieldName(slots, path)))
  for (const [path, value] of model.properties) {
    const name = fieldName(slots, path)
    const codec = codecOf(own(slots, name))
    const isTyped = !!codec || (value.kind === 'text' && value.type !== undefined)
    const assign = assigner(isTyped, Object.hasOwn(slots, path))
    hooks.push(setting(path, dependencyFor(values, value, path, codec), assign))
  }
  if (model.autowire !== 'byName' && model.autowire !== 'byType') return hooks

  const setters = methodNames(prototype).filter(
    (name) => /^set[A-Z]/.test(name) && !AWARE.includes(name),
  )
  for (const name of [
    ...new Set([...setters.map(propertyOf), ...Object.keys(signature?.properties ?? {})]),
  ].sort()) {
    const slot = own(signature?.properties, name)
    if (written.has(name) || model.properties.has(name) || codecOf(slot)) continue
    const wanted = model.autowire === 'byName' ? key(name).of() : slot
    if (isDependency(wanted))
      hooks.push(setting(name, isKey(wanted) ? ifPresent(wanted) : wanted, write))
  }
  return hooks
}
