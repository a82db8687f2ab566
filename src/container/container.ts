import { nameOf, type Key } from '../definition/key.js'
import type { Node } from '../plan/node.js'
import type { Survey } from '../plan/survey.js'
import type { Job } from './build-async.js'
import { lookUp, newCache } from './lookup.js'
import { HolderSite } from './obtain.js'
import type { Owner, Root } from './owner.js'
import { RunningScope } from './scope.js'

/** The outermost scope. types.ts has its types. */
export class RunningContainer extends RunningScope implements Root {
  readonly '~survey': Survey
  compileAfter: number
  findScope: (() => unknown) | undefined = undefined
  enterScope: Root['enterScope'] = undefined
  ranks: Root['ranks'] = undefined
  postponed: (() => unknown)[] | undefined = []
  farewell: (() => unknown) | undefined = undefined

  constructor(survey: Survey, parent: Owner | undefined, compileAfter: number) {
    super(survey.lifetimes.get('singleton'), parent, newCache(survey.beans.length))
    this['~survey'] = survey
    this.compileAfter = compileAfter
    survey.home.container = this
  }

  has(nameOrKey: string | Key): boolean {
    return this['~survey'].directory.candidates(nameOf(nameOrKey)).length > 0
  }

  isSingleton(nameOrKey: string | Key): boolean {
    return this.scopeOf(nameOrKey) === 'singleton'
  }

  isPrototype(nameOrKey: string | Key): boolean {
    return this.scopeOf(nameOrKey) === 'prototype'
  }

  aliasesOf(nameOrKey: string | Key): string[] {
    const asked = nameOf(nameOrKey)
    const { directory } = this['~survey']
    const [node, another] = directory.candidates(asked)
    if (!node || another) return []
    const names = new Set([node.name])
    for (let each: typeof directory | undefined = directory; each; each = each.parent)
      for (const alias of each.aliases.keys())
        if (directory.candidates(alias)[0] === node) names.add(alias)
    names.delete(asked)
    return [...names]
  }

  findScopesWith(find: () => unknown, enter?: Root['enterScope']): void {
    this.findScope = find
    this.enterScope = enter
  }

  makeSite(node: Node, scope: Owner, job: unknown): HolderSite {
    return new HolderSite(node, scope, job as Job | undefined)
  }

  private scopeOf(nameOrKey: string | Key): string {
    const { definition, factory } = lookUp(this['~survey'].directory, nameOrKey)
    if (!definition.isSharedBy || !factory?.isSingleton) return definition.scope
    return factory.value === undefined || definition.isSharedBy(factory.value as never)
      ? 'singleton'
      : 'prototype'
  }
}
