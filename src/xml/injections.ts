// A bean's arguments and properties, as dependencies and hooks.
import { accessor, holderOf, isForbidden, write } from '../config/assign.js'
import { injection } from '../definition/dependency.js'
import { isKey } from '../definition/key.js'
import { key, provider, type Dependency, type Hook, type Key } from '../index.js'
import { AWARE } from './callbacks.js'
import { codecOf, isDependency, methodNames, methodOf, own } from './catalogue.js'
import type { Checker } from './checker.js'
import type { BeanModel, Value } from './model.js'
import type { Signature, Slot } from './options.js'
import type { Values } from './values.js'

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

/** Indexed arguments take their places, then named ones, and the rest fill the gaps in order. */
export function argumentsOf(
  model: BeanModel,
  signature: Signature | undefined,
  values: Values,
  checker: Checker,
): Dependency[] {
  const slots = Object.entries(signature?.args ?? {})
  const names = slots.map(([name]) => name)
  const placed: (Value | undefined)[] = []
  const loose: Value[] = []
  for (const { index, name, value } of model.args) {
    const at = index ?? (name === undefined ? undefined : names.indexOf(name))
    if (at === undefined || at < 0 || placed[at]) loose.push(value)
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

function setting(path: string, dependency: Dependency, prototype: object | undefined): Hook {
  const setter = path.includes('.') ? undefined : methodOf(prototype, accessor('set', path))
  const run = setter
    ? (instance: unknown, value: unknown) =>
        value === ABSENT ? undefined : setter.call(instance, value)
    : path.includes('.') || !prototype
      ? (instance: unknown, value: unknown) =>
          value === ABSENT ? undefined : write(...holderOf(instance, path), value)
      : (instance: object, value: unknown) =>
          value === ABSENT ? undefined : write(instance, path, value)
  return { phase: 'inject', run, dependencies: [dependency] }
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
): Hook[] {
  const hooks: Hook[] = []
  for (const [name, target] of model.lookups) {
    if (isForbidden(name))
      checker.report(
        model.origin,
        `The method '${name}' cannot be replaced from a file.`,
        model.name,
      )
    const run = (instance: object, value: unknown): void =>
      void Object.defineProperty(instance, name, { value, configurable: true, writable: true })
    hooks.push({
      phase: 'inject',
      run,
      dependencies: [provider(key(values.name(target, model.origin)).of())],
    })
  }
  for (const [path, value] of model.properties)
    hooks.push(
      setting(
        path,
        dependencyFor(values, value, path, own(signature?.properties, path)),
        prototype,
      ),
    )
  if (model.autowire !== 'byName' && model.autowire !== 'byType') return hooks

  const setters = methodNames(prototype).filter(
    (name) => /^set[A-Z]/.test(name) && !AWARE.includes(name),
  )
  for (const name of [
    ...new Set([...setters.map(propertyOf), ...Object.keys(signature?.properties ?? {})]),
  ].sort()) {
    const slot = own(signature?.properties, name)
    if (model.properties.has(name) || codecOf(slot)) continue
    const wanted = model.autowire === 'byName' ? key(name).of() : slot
    if (isDependency(wanted))
      hooks.push(setting(name, isKey(wanted) ? ifPresent(wanted) : wanted, prototype))
  }
  return hooks
}
