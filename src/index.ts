// The entry point `haricot`.
/// <reference lib="esnext.disposable" preserve="true" />

export { bean } from './definition/bean.js'
export type { Builder, Definition } from './definition/builder.js'
export {
  abortSignal,
  all,
  allByName,
  consumerName,
  inherited,
  inner,
  optional,
  ownName,
  struct,
} from './definition/combinators.js'
export { notProvided, profile } from './definition/condition.js'
export type { FactsOf, ValuesOf } from './definition/dependency.js'
export { factoryBean, factoryOf, type FactoryBean, type MadeBy } from './definition/factory-bean.js'
export type { CloseOptions, Handle } from './definition/handle.js'
export { key, type Key, type KeyBuilder } from './definition/key.js'
export type { Mark, Marked, Strict } from './definition/marks.js'
export { scopeOutcome } from './definition/outcome.js'
export { asyncProvider, current, provider } from './definition/provider.js'
export type {
  Condition,
  DefinitionRecord,
  Dependency,
  EventKey,
  Hook,
  Injection,
  RunHook,
  ScopeOutcome,
} from './definition/record.js'
export type { Class, RuntimeType } from './definition/runtime-type.js'
export { scopedProxy } from './definition/scoped-proxy.js'
export { supply, type Supply } from './definition/supply.js'
export type {
  DeclaresScope,
  Fails,
  Needs,
  Provides,
  Takes,
  When,
  Wiring,
} from './definition/wiring.js'

export { alias, scope, type ScopeOptions } from './registry/declarations.js'
export {
  registry,
  type BeanDefinitionRegistry,
  type PostProcessor,
  type WiringOf,
} from './registry/registry.js'

export type { Checked } from './strict/checked.js'

export { aroundMethods, type Invocation } from './processors/around-methods.js'
export { decorate, type DecorateOptions, type Decoration } from './processors/decorate.js'
export { intercept, type Extension, type Interceptor } from './processors/intercept.js'
export {
  filterDefinitions,
  lazyByDefault,
  mapDefinitions,
  trackPrototypes,
  type Mapping,
} from './processors/map-definitions.js'
export { override, type Override } from './processors/override.js'
export { profiles, type ProfileChoice } from './processors/profiles.js'
export { prune, type Pruning } from './processors/prune.js'

export { defineModule, type ModuleFace } from './modules/define-module.js'
export { fake, fillNeeds, type Filling } from './modules/fakes.js'
export { inModule } from './modules/in-module.js'
export { mount, type MountOptions } from './modules/mount.js'
export type { Imported, Imports, Module, Optional, Scoped } from './modules/types.js'

export type { Edge } from './plan/edges.js'
export { plan, type Plan, type PlannedBean, type PlanOptions } from './plan/plan.js'

export { strict } from './plan/strict.js'

export { beanNames, dependenciesOf, dependentsOf, isTypeMatch, typeOf } from './plan/questions.js'
export { ownContainer } from './container/container.js'
export { start, startSync } from './container/start.js'
export { supplyTo } from './container/supply.js'
export type {
  BeanFactory,
  Container,
  ContainerOf,
  Scope,
  StartOptions,
  StartSyncOptions,
} from './container/types.js'

export {
  closing,
  event,
  publisher,
  started,
  stopping,
  type EventBuilder,
  type Publisher,
} from './events/events.js'

export { HaricotError } from './errors/error.js'
export type { Problem, RuntimeProblem, WiringProblem } from './errors/problem.js'
export { renderProblems } from './errors/render.js'

// The compiler writes these into the declarations of generic code, so it must be able to name them.
export type { BuilderOrDefinition, ConditionMark, Declared } from './definition/builder.js'
export type { FactoryOf } from './definition/factory-bean.js'
export type { ArgumentsOf, Literal } from './definition/wiring.js'
export type { StandIns } from './modules/fakes.js'
export type {
  Along,
  Export,
  ExportChoice,
  Exported,
  Face,
  FacesOf,
  Flat,
  ImportsIn,
  Need,
  Needed,
  NeedFor,
  NewKey,
  Uses,
} from './modules/types.js'
export type { Answering, Closure, NeedsByName } from './processors/prune.js'
export type { Requiring } from './processors/intercept.js'
export type { InProfiles } from './registry/checks.js'
export type {
  Alternatives,
  Gives,
  Kept,
  LazyByDefault,
  MarkOf,
  Note,
  Noting,
  Unmarked,
  WordsOf,
} from './definition/marks.js'
export type { GetsLater, Later } from './definition/provider.js'
export type { Giving } from './definition/supply.js'
export type { AlternativesIn, IfUnion, NotingAlternatives } from './registry/registry.js'
export type { Fixed, Names, ScopeOf } from './registry/table.js'
export type { Nesting } from './strict/scopes.js'
export type { ByStrictness, Reported } from './strict/gate.js'
export type { Lacking } from './strict/calls.js'
export type { StartedFrom } from './container/types.js'
export type { Reaching, Whole } from './strict/modules.js'
export type { ParentChoice, Visible } from './strict/parent.js'
