// A bean's properties and lookup methods, as hooks.
import { fieldName, holderOf, isForbidden, write } from '../../config/assign.js'
import { shapeOf } from '../../config/shapes/shape-of.js'
import { injection } from '../../definition/dependency.js'
import { isKey } from '../../definition/key.js'
import { key, provider, type Dependency, type Hook, type Key } from '../../index.js'
import { codecOf, isDependency, own } from '../catalogue.js'
import type { Signature } from '../options.js'
import type { BeanModel } from '../parse/model.js'
import type { Context } from './arguments.js'
import { AWARE } from './callbacks.js'
import { assigner } from './fields.js'
import { methodNames } from './members.js'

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
  context: Context,
): Hook[] {
  const hooks: Hook[] = []
  for (const [name, target] of model.lookups) {
    if (isForbidden(name))
      context.read.problems.report(
        model.origin,
        `The method '${name}' cannot be replaced from a file.`,
        model.name,
      )
    const bean = context.beans.texts.name(target, model.origin)
    hooks.push(lookupHook(name, bean, context.twinOf(bean)))
  }
  const slots = signature?.properties ?? {}
  const written = new Set([...model.properties.keys()].map((path) => fieldName(slots, path)))
  for (const [path, value] of model.properties) {
    const name = fieldName(slots, path)
    const codec = codecOf(own(slots, name))
    const isTyped = !!codec || (value.kind === 'text' && value.type !== undefined)
    const assign = assigner(isTyped, Object.hasOwn(slots, path))
    hooks.push(
      setting(path, context.values.dependency(value, path, codec && shapeOf(codec)), assign),
    )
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
