// A bean's arguments, as dependencies.
import { shapeOf } from '../../config/shapes/shape-of.js'
import { isKey } from '../../definition/key.js'
import type { Dependency } from '../../index.js'
import { codecOf, isDependency, own } from '../catalogue.js'
import type { Signature, Slot } from '../options.js'
import type { Argument, BeanModel } from '../parse/model.js'
import type { Read } from '../read.js'
import type { Beans } from './beans.js'
import { isTooLong, javaType, wantedByShape } from './convert.js'
import { placeArguments } from './places.js'
import { converting, type Values } from './values.js'

/** What defining a bean needs. */
export interface Context {
  readonly read: Read
  readonly beans: Beans
  readonly values: Values
  twinOf(bean: string): string | undefined
}

/** A codec says what the argument becomes, and else its `type` does. */
function dependencyFor(
  { type, value }: Argument,
  name: string,
  slot: Slot,
  values: Values,
): Dependency {
  const codec = codecOf(slot)
  if (codec) return values.dependency(value, name, shapeOf(codec))
  if (value.kind === 'text')
    return values.dependency(
      value.type !== undefined || isTooLong(value.text) ? value : { ...value, type },
    )
  const wanted = 'items' in value ? javaType(type) : undefined
  const hasTooLong =
    'items' in value &&
    value.items.some((it) => it.value.kind === 'text' && isTooLong(it.value.text))
  return wanted && !hasTooLong
    ? converting(values.dependency(value), name, wanted)
    : values.dependency(value)
}

/** The names that the argument's bean answers to, as far as the files and the entries tell. */
function namesOf(
  { type = '', value }: Argument,
  { read: { catalogue }, beans }: Context,
): string[] {
  const name = value.kind === 'ref' ? beans.texts.name(value.name, value.origin) : undefined
  const model =
    value.kind === 'bean' ? beans.resolve(value.bean) : name ? beans.find(name) : undefined
  const entry = catalogue.find(model?.className ?? '')
  const signatures = [catalogue.find(type), entry, own(entry?.methods, model?.factoryMethod ?? '')]
  const contracts = signatures.flatMap((each) => each?.provides ?? []).map((each) => each.name)
  return value.kind === 'text' ? [] : [name ?? '', type, ...(model?.qualifiers ?? []), ...contracts]
}

export function argumentsOf(
  model: BeanModel,
  signature: Signature | undefined,
  context: Context,
): Dependency[] {
  const { problems } = context.read
  const report = (reason: string, origin = model.origin): never[] =>
    problems.report(origin, reason, model.name) ?? []
  const names = Object.keys(signature?.args ?? {})
  const slots = Object.values(signature?.args ?? {})
  const isAutowired = model.autowire === 'constructor'
  const suits = (argument: Argument, at: number): boolean | undefined => {
    const meant = slots.some(isKey) ? namesOf(argument, context) : []
    const isMeant = (slot: Slot): boolean => isKey(slot) && meant.includes(slot.name)
    if (slots.some(isMeant)) return isMeant(slots[at])
    const { type, value } = argument
    const wanted = javaType(type ?? (value.kind === 'text' ? value.type : undefined))
    const codec = codecOf(slots[at])
    const kinds =
      codec &&
      wanted &&
      [wantedByShape(shapeOf(codec)).kind, wanted.kind].map((it) =>
        it.replace('set', 'list').replace('map', 'record'),
      )
    return kinds && kinds[0] === kinds[1]
  }
  const { placed, astray } = placeArguments(model.args, {
    names,
    // A place beyond the arguments that are given would leave a gap.
    reachable: isAutowired ? slots.length : Math.min(slots.length, model.args.length),
    suits,
    passesOver: ({ value }, at) =>
      isAutowired && isDependency(slots[at]) && value.kind === 'text' && at < slots.length - 1,
  })

  for (const { index, name = '', value } of signature ? astray : []) {
    const isUnknown = index === undefined && !names.includes(name)
    const hint = problems.hint(name, names) || " List the names under 'args' in its class's entry."
    report(
      isUnknown
        ? `It has no argument named '${name}'.${hint}`
        : `The argument '${name || index}' is given twice.`,
      value.origin,
    )
  }
  if (isAutowired && signature && !signature.args)
    report("To autowire its constructor, list its 'args' in its class's entry.")
  if (signature?.args && placed.length > slots.length && astray.length === 0)
    report(
      `It is given ${placed.length} arguments, but its entry's 'args' lists ${slots.length}. Remove one, or list it.`,
    )
  return [...Array(Math.max(placed.length, isAutowired ? slots.length : 0)).keys()].flatMap(
    (at) => {
      const [argument, slot] = [placed[at], slots[at]]
      if (argument)
        return dependencyFor(argument, names[at] ?? `argument ${at}`, slot, context.values)
      return isAutowired && isDependency(slot)
        ? slot
        : report(`Its argument at index ${at} is not given.`)
    },
  )
}
