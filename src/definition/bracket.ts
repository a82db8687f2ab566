// A bean that is what a callback is given, such as a transaction, and lasts for as long as that callback.
import { cameBack } from '../errors/cause.js'
import { HaricotError, refuse } from '../errors/error.js'
import { invalid } from '../errors/problem.js'
import { injection } from './dependency.js'
import { promiseOf, unbox } from './promises.js'
import type { DefinitionRecord, Hook, Site } from './record.js'

type Open = (...values: unknown[]) => unknown

/** For the container of an older release, where any close without an outcome ends a singleton well. */
function commitsInOlderContainer(site: Site): boolean {
  const { status } = site.outcome()
  return (
    status === 'succeeded' || (status === 'interrupted' && site.scopeFor([]) === site.container)
  )
}

/** One call of the user's function, from when it is made until the bean is destroyed. */
class Bracket {
  readonly #site: Site
  #call: Promise<unknown> | undefined
  #settleUse: { resolve(): void; reject(error: unknown): void } | undefined
  #isRollingBack = false
  /** Set once the function has failed by itself: in its commit, or before, as on a lost connection. */
  #failure: { readonly error: unknown } | undefined

  /** Unlike `instanceof`, it does not make a scoped proxy among the needs get its bean. */
  static is(this: void, value: unknown): value is Bracket {
    return #site in Object(value)
  }

  constructor(site: Site) {
    this.#site = site
  }

  /** Gives what `use` is called with. */
  open(open: Open, values: unknown[], name: string): Promise<unknown> {
    return new Promise((give, fail) => {
      /** Why `use` may not be called any more. Nobody would settle its promise. */
      let refusal: string | undefined
      const use = (value: unknown): Promise<void> =>
        new Promise((resolve, reject) => {
          if (refusal) refuse(name, refusal)
          refusal = 'Its bracket called use again. Retry the whole job, around its scope.'
          give(unbox(name, { value }))
          this.#settleUse = { resolve, reject }
        })
      const failed = (error: Error): void => {
        refusal ??= 'Its bracket called use after it had ended.'
        if (this.#settleUse && !this.#isRollingBack) this.#noteFailure(error)
        fail(error)
      }
      const ended = (): void => {
        const reason = "Its bracket ended without calling use. Return its caller's promise."
        if (!this.#settleUse) failed(new HaricotError([invalid(undefined, reason)]))
      }
      this.#call = promiseOf(() => open(...values, use))
      this.#call.then(ended, failed)
    })
  }

  /** Lets the callback end as the scope did, and gives its caller's promise. */
  close(): Promise<unknown> | undefined {
    const site = this.#site
    const failure = this.#failure
    // Again, since a handle's bracket only now counts for the scope that is closing it.
    if (failure) this.#noteFailure(failure.error)
    if (site.shouldCommit?.() ?? commitsInOlderContainer(site)) {
      this.#settleUse?.resolve()
      return this.#call
    }
    const outcome = site.outcome()
    const reason = 'error' in outcome ? outcome.error : new Error('The work was interrupted.')
    this.#isRollingBack = true
    this.#settleUse?.reject(reason)
    return this.#call?.catch((error) => {
      if (failure || !cameBack(error, reason)) throw error
    })
  }

  #noteFailure(error: unknown): void {
    this.#failure = { error }
    this.#site.noteBracketFailure?.(error)
  }
}

/** Whether the bean is defined with `bracket`. */
export const isBracket = ({ hooks }: DefinitionRecord): boolean =>
  hooks.some(({ getsNeeds }) => getsNeeds)

/** What makes the definition a bracket. Its factory and its last destroy hook share one further need. */
export function bracketFields(
  { name, dependencies, hooks }: Pick<DefinitionRecord, 'name' | 'dependencies' | 'hooks'>,
  open: Open,
): Pick<DefinitionRecord, 'form' | 'create' | 'dependencies' | 'hooks'> {
  const bracket = injection({
    kind: 'bracket',
    link: (linker) => linker.defer('bracket', [], (site) => new Bracket(site)),
  })
  const create = (...values: unknown[]): unknown =>
    values.find(Bracket.is)?.open(
      open,
      values.filter((each) => !Bracket.is(each)),
      name,
    )
  const run = (_: unknown, ...values: unknown[]): unknown => values.find(Bracket.is)?.close()
  const closing: Hook = {
    phase: 'destroy',
    order: Infinity,
    run,
    dependencies: [],
    getsNeeds: true,
  }
  return {
    form: 'asyncFactory',
    create,
    dependencies: [...dependencies, bracket],
    hooks: [...hooks, closing],
  }
}
