// Turns problems into the text that a person reads.
import type { Place, Problem } from './problem.js'

const quoted = (names: readonly string[]): string => names.map((name) => `'${name}'`).join(', ')

const chain = (path: readonly string[]): string =>
  (path.length > 24 ? [...path.slice(0, 12), '…', ...path.slice(-11)] : path).join(' → ')

/** The hint that follows an unknown name, or nothing. */
export const didYouMean = (suggestion: string | undefined): string =>
  suggestion === undefined ? '' : ` Did you mean '${suggestion}'?`

/** The text of anything that was thrown, even if it cannot become a string. */
export function messageOf(cause: unknown): string {
  try {
    return String((cause as Error | undefined)?.message ?? cause)
  } catch {
    return typeof cause
  }
}

const where = ({ origin, module }: Place): string =>
  [origin, module && `module '${module}'`].filter(Boolean).join(', ')

const alsoAt = (other: Place = {}): string => (where(other) ? `, also in ${where(other)}` : '')

function inStep(step = ''): string {
  if (step.endsWith('listeners')) return ` among the ${step}`
  if (step === 'background') return ' in its background task'
  return step && ` in its ${step}${step === 'factory' || step === 'transaction' ? '' : ' hook'}`
}

/** The beans that are awaited, each with its step, and what may help. */
export function describeWaits(problem: Extract<Problem, { _tag: 'TimedOut' }>): string {
  const { pending, steps = [], awaited = pending.length } = problem
  const beans = pending.map((name, at) => `'${name}'${inStep(steps[at])}`)
  const later = beans.splice(awaited || beans.length)
  const isIn = (step: string): boolean => steps.slice(0, beans.length).includes(step)
  return [
    `${beans.join(', ') || 'a listener'}.`,
    isIn('onStart') &&
      'If a start hook runs for as long as the service does, make it .background().',
    isIn('background') && 'End a task on its own signal or in onStop, or raise the timeout.',
    later.length > 0 && `So it could not wait for ${later.join(', ')}.`,
  ]
    .filter(Boolean)
    .join(' ')
}

function explain(problem: Problem): string {
  const { path } = problem
  const first = `'${path[0]}'`
  const last = `'${path.at(-1)}'`
  const via = path.length > 1 ? `\n  ${chain(path)}` : ''
  switch (problem._tag) {
    case 'Missing':
      if (problem.privateTo)
        return `${via ? `${first} needs ` : 'Asked for '}${last}, which is private to module '${problem.privateTo}'. Export it. Within the module, use provider() in place of get().`
      if (problem.unknownTo)
        return `${first} needs ${last}, which module '${problem.unknownTo}' neither holds nor lists in its needs.${didYouMean(problem.suggestion)}`
      return (
        (via ? `${first} needs ${last}, which no bean provides.` : `No bean provides ${last}.`) +
        (problem.isLeftOut
          ? ' Its definition is left out by .when(). Are the right profiles and settings active?'
          : problem.suggestion === path.at(-1)
            ? ' Its definition has no factory.'
            : didYouMean(problem.suggestion))
      )
    case 'Duplicate':
      return `${first} is defined more than once${alsoAt(problem.other)}. Rename one, or use override().`
    case 'Cycle':
      return `${first} depends on itself:${via}\nBreak the cycle with provider(), or with .inject() on a singleton.`
    case 'Ambiguous':
      return `${via ? `${first} needs ` : 'Asked for '}${last}, which several beans provide: ${quoted(problem.candidates)}. Name one, or make one .primary().`
    case 'UnknownScope':
      return `${path.length ? `${first} has the` : 'Cannot open the'} unknown scope '${problem.scope}'.${didYouMean(problem.suggestion) || ' Declare it with scope().'}`
    case 'Captive':
      return `${first} (${problem.scope}) would keep ${last} (${problem.heldScope}) beyond its lifetime:${via}\nAsk for provider(${path.at(-1)}) or scopedProxy(${path.at(-1)}), or give ${first} ${problem.heldScope} scope.`
    case 'TooDeep':
      if (via)
        return `${last} builds itself more than ${problem.limit} deep. Does its recursion end?${via}`
      return `${first} nests more than ${problem.limit} beans that are not singletons. Make one a singleton.`
    case 'Invalid':
      return (path.length ? `${first}: ` : '') + problem.reason
    case 'CreationFailed':
      if (problem.isBackground)
        return `The background task of ${last} failed: ${messageOf(problem.cause)}`
      return `${problem.hook ? 'Starting' : 'Creating'} ${last} failed: ${messageOf(problem.cause)}${via}`
    case 'DestroyFailed':
      return `${problem.hook ? 'Stopping' : 'Destroying'} ${last} failed: ${messageOf(problem.cause)}`
    case 'ListenerFailed':
      return `${last} failed on event '${problem.event}': ${messageOf(problem.cause)}`
    case 'Aborted':
      return `The start was aborted: ${messageOf(problem.cause)}`
    case 'TimedOut':
      return `Timed out waiting for ${describeWaits(problem)}`
    case 'ScopeNotActive':
      return `${last} needs an open ${problem.scope} scope. Get it from openScope('${problem.scope}'), or within runInScope(), but not while a longer-lived bean is made.${via}`
    case 'NotSupplied':
      return `${last} was not supplied. Use openScope('${problem.scope}', supply(key, value)), an adapter's supply option, or supplyTo().${via}`
    case 'WrongType':
      return `${last} is not of type ${problem.expected}.${via}`
    case 'CircularCreation':
      return `${last} was asked for during its own creation. Ask for it later.${via}`
    case 'NeedsAwait':
      return `${last} needs awaiting. Use getAsync(), asyncProvider(), or start() in place of startSync(). A provider or a proxy works once the bean has been awaited.${via}`
    case 'Closed':
      if (problem.isStart)
        return 'The start was given up, since the container or a parent is stopping or closed.'
      if (problem.cutOff)
        return `A ${problem.cutOff} ${problem.cutOff === 'job' ? `in a ${last} scope` : `of ${last}`} was cut off, since its container or scope is closed. Await it before the close, or give the shutdown more time.`
      return `Cannot use ${last}: its container or scope is closed.${via}`
  }
}

/** Problems as a person should read them. */
export function renderProblems(problems: readonly Problem[], action?: string): string {
  const texts = problems.map((each) => (where(each) ? `${where(each)}: ` : '') + explain(each))
  const count = `${texts.length} problem${texts.length === 1 ? '' : 's'}.`
  return action === undefined
    ? texts.join('\n\n')
    : [`Cannot ${action}: ${count}`, ...texts.map((text) => text.replace(/^/gm, '  '))].join('\n\n')
}
