// Builders and definitions at run time: one class of frozen records.
import { raise, refuse } from '../errors/error.js'
import { bracketFields } from './bracket.js'
import type { Builder } from './builder.js'
import { checkDependencies } from './dependency.js'
import { isKey, nameOf, nextId, refuseArgument, type Key } from './key.js'
import { callerOf } from './location.js'
import {
  NONE,
  type Condition,
  type DefinitionRecord,
  type Dependency,
  type EventKey,
  type Hook,
  type RunHook,
} from './record.js'
import { isInstance, type RuntimeType } from './runtime-type.js'

type Fields = {
  -readonly [F in Exclude<keyof DefinitionRecord, 'with' | '~type'>]: DefinitionRecord[F]
}
type Callback = (...args: never[]) => unknown

/** Every other field begins as undefined. */
const BLANK: Partial<Fields> = {
  kind: 'bean',
  id: 0,
  name: '',
  scope: 'singleton',
  dependencies: NONE,
  takesArguments: false,
  hooks: NONE,
  listeners: NONE,
  prerequisites: NONE,
  aliases: NONE,
  contracts: NONE,
  conditions: NONE,
  isPrimary: false,
  isScopeChosen: false,
  isScopePinned: false,
  refusesSingletons: false,
  isTracked: false,
  hasKey: false,
}

/** Refuses what is no function, and an async function if there is a step to use `instead`. */
export function checkFunction<F>(fn: F, owner: string | undefined, instead?: string): F {
  if (typeof fn !== 'function') refuseArgument(owner, 'a function', fn)
  if (instead && (fn as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === 'AsyncFunction')
    refuse(owner, `This function is async: use ${instead}.`)
  return fn
}

/** A function that returns its argument, or throws if that is not of the type. */
export const checker =
  (name: string, type: RuntimeType) =>
  (value: unknown): unknown =>
    isInstance(value, type)
      ? value
      : raise({ _tag: 'WrongType', path: [name], expected: type.name })

/** The hooks that check a bean against its key, where the key can tell. */
const checksFor = ({ kind, name, type }: Key): Hook[] =>
  kind === 'key' && type ? [{ phase: 'inject', run: checker(name, type), dependencies: NONE }] : []

// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- the constructor sets every field
interface Bean extends Fields {}

/** Builders and definitions are one class at run time; builder.ts has their types. */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging -- as above
class Bean {
  // Spelled out, because a generic copy of this many fields is ten times slower.
  constructor(from: Fields) {
    this.kind = from.kind
    this.id = from.id
    this.name = from.name
    this.type = from.type
    this.scope = from.scope
    this.dependencies = from.dependencies
    this.form = from.form
    this.create = from.create
    this.takesArguments = from.takesArguments
    this.hooks = from.hooks
    this.runHooks = from.runHooks
    this.listeners = from.listeners
    this.prerequisites = from.prerequisites
    this.aliases = from.aliases
    this.contracts = from.contracts
    this.conditions = from.conditions
    this.rank = from.rank
    this.isLazy = from.isLazy
    this.isPrimary = from.isPrimary
    this.isScopeChosen = from.isScopeChosen
    this.isScopePinned = from.isScopePinned
    this.refusesSingletons = from.refusesSingletons
    this.isTracked = from.isTracked
    this.factoryDefinition = from.factoryDefinition
    this.isSharedBy = from.isSharedBy
    this.overrides = from.overrides
    this.fakes = from.fakes
    this.isFake = from.isFake
    this.hasKey = from.hasKey
    this.module = from.module
    this.origin = from.origin
  }

  with(changes: Partial<Fields>): Bean {
    const next = new Bean(this)
    for (const field in changes) {
      const value: unknown = changes[field as keyof Fields]
      ;(next as Record<keyof Fields, unknown>)[field as keyof Fields] = Array.isArray(value)
        ? Object.freeze(value.map(Object.freeze))
        : value
    }
    if (next.name !== this.name) next.id = nextId()
    return Object.freeze(next)
  }

  needs(...list: Dependency[]): Bean {
    const { id, name, dependencies } = this
    const all = checkDependencies(dependencies.length > 0 ? [...dependencies, ...list] : list, name)
    return Object.hasOwn(this, 'scope') ? this.with({ dependencies: all }) : outline(id, name, all)
  }
  takes(): Bean {
    return this.with({ takesArguments: true, scope: 'prototype' })
  }
  factory(create: Callback): Bean {
    return made(this, 'factory', checkFunction(create, this.name, 'asyncFactory'))
  }
  asyncFactory(create: Callback): Bean {
    return made(this, 'asyncFactory', checkFunction(create, this.name))
  }
  bracket(open: (...values: unknown[]) => unknown): Bean {
    return this.with(bracketFields(this, checkFunction(open, this.name)))
  }
  construct(type: new () => unknown): Bean {
    return made(this, 'class', checkFunction(type, this.name), type)
  }
  value(value: unknown): Bean {
    return made(this, 'value', () => value)
  }
  supplied(scope: string): Bean {
    return made(this.scoped(scope), 'supplied', (value: unknown) => value)
  }

  scoped(scope: string): Bean {
    if (typeof scope !== 'string') refuseArgument(this.name, 'a scope name', scope)
    return this.with({ scope, isScopeChosen: true })
  }
  lazy(isLazy = true): Bean {
    return this.with({ isLazy })
  }
  init(run: Callback): Bean {
    return hooked(this, 'init', checkFunction(run, this.name, 'asyncInit'))
  }
  asyncInit(run: Callback): Bean {
    return hooked(this, 'init', run, [], true)
  }
  destroy(run: Callback): Bean {
    return hooked(this, 'destroy', run)
  }
  onStart(run: Callback): Bean {
    return withRunHook(this, 'onStart', run)
  }
  background(run: Callback): Bean {
    return withRunHook(this, 'onStart', run, { isBackground: true })
  }
  onStop(run: Callback): Bean {
    return withRunHook(this, 'onStop', run)
  }
  inject(dependency: Dependency, setter: Callback): Bean {
    return hooked(this, 'inject', checkFunction(setter, this.name, 'asyncInit'), [dependency])
  }
  dependsOn(...list: Dependency[]): Bean {
    const prerequisites = [...this.prerequisites, ...checkDependencies(list, this.name)]
    return this.with({ prerequisites })
  }
  on(event: EventKey, run: Callback, order?: number): Bean {
    if (event?.kind !== 'event') refuseArgument(this.name, 'an event', event)
    const listener = { event, run: checkFunction(run, this.name), order }
    return this.with({ listeners: [...this.listeners, listener] })
  }
  alias(...names: string[]): Bean {
    return this.with({
      aliases: [...this.aliases, ...names.map((each) => nameOf(each, this.name))],
    })
  }
  provides(...keys: Key[]): Bean {
    return this.with({
      contracts: [...this.contracts, ...keys.map((each) => nameOf(each, this.name))],
      hooks: [...keys.flatMap(checksFor), ...this.hooks],
    })
  }
  primary(): Bean {
    return this.with({ isPrimary: true })
  }
  order(rank: number): Bean {
    return this.with({ rank })
  }
  when(condition: Condition): Bean {
    if (!condition?.test) refuseArgument(this.name, 'a condition, such as profile(name)', condition)
    return this.with({ conditions: [...this.conditions, condition] })
  }
  named(name: string): Bean {
    // eslint-disable-next-line @typescript-eslint/unbound-method -- it only marks a place in the stack
    const origin = callerOf(Bean.prototype.named) ?? this.origin
    return this.with({ name: nameOf(name), aliases: NONE, isPrimary: false, hasKey: false, origin })
  }
  pinScope(): Bean {
    return this.with({ isScopePinned: true })
  }
  refuseSingletons(): Bean {
    return this.with({ refusesSingletons: true })
  }
}

const DEFAULTS = /* @__PURE__ */ new Bean(BLANK as Fields)

/** A builder that has only a name and needs. It inherits the other fields, to spare copying them. */
function outline(id: number, name: string, dependencies: readonly Dependency[]): Bean {
  const next = Object.create(DEFAULTS) as Bean
  next.id = id
  next.name = name
  next.dependencies = dependencies
  return Object.freeze(next)
}

function made(
  from: Bean,
  form: Fields['form'],
  create: Fields['create'],
  type?: RuntimeType,
): Bean {
  const next = new Bean(from)
  next.form = form
  next.create = create
  next.type = type ?? from.type
  return Object.freeze(next)
}

function hooked(
  from: Bean,
  phase: Hook['phase'],
  run: Callback,
  needs: Dependency[] = [],
  isAsync = false,
): Bean {
  const dependencies = checkDependencies(needs, from.name)
  const hook = { phase, run: checkFunction(run, from.name), dependencies, isAsync }
  return from.with({ hooks: [...from.hooks, hook] })
}

function withRunHook(from: Bean, phase: RunHook['phase'], run: Callback, more?: object): Bean {
  const hook = { phase, run: checkFunction(run, from.name), ...more }
  return from.with({ runHooks: [...(from.runHooks ?? NONE), hook] })
}

/** The definition as this copy of the package makes them. An older one's would drop newer fields. */
export const adopt = (definition: DefinitionRecord): DefinitionRecord =>
  definition instanceof Bean
    ? definition
    : (new Bean(definition as Fields) as unknown as DefinitionRecord)

/** Begins a definition. Given a key, the bean has that key's name and type. */
export function bean<N extends string, T>(key: Key<T, N>): Builder<N, T, 'singleton', never, []>
/** Begins a definition. Only inner beans and templates can do without a name. */
export function bean<N extends string = ''>(name?: N): Builder<N, unknown, 'singleton', never, []>
export function bean(...args: [(string | Key)?]): unknown {
  const nameOrKey = args[0]
  const blank = outline(nextId(), args.length > 0 ? nameOf(nameOrKey as string) : '', NONE)
  const origin = callerOf(bean)
  const next = origin === undefined ? blank : blank.with({ origin })
  return isKey(nameOrKey)
    ? next.with({
        type: nameOrKey.kind === 'key' ? nameOrKey.type : undefined,
        hooks: checksFor(nameOrKey),
        hasKey: true,
      })
    : next
}
