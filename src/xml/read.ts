// What all parts of one read share.
import { Catalogue } from './catalogue.js'
import type { XmlOptions } from './options.js'
import { Grammar } from './parse/grammar.js'
import { split } from './parse/model.js'
import { Problems } from './problems.js'

export interface Read {
  readonly options: XmlOptions
  readonly profiles: readonly string[]
  readonly problems: Problems
  readonly grammar: Grammar
  readonly catalogue: Catalogue
}

/** An environment has had its own look at the variables. */
function activeProfiles({ profiles, environment, env }: XmlOptions): readonly string[] {
  if (profiles) return profiles
  if (environment?.profiles.length) return environment.profiles
  const variables = env ?? (environment ? {} : process.env)
  return split(
    environment?.get('spring.profiles.active') ??
      variables.SPRING_PROFILES_ACTIVE ??
      variables.PROFILES_ACTIVE,
  )
}

export function newRead(options: XmlOptions): Read {
  const problems = new Problems()
  const grammar = new Grammar(problems, options)
  const catalogue = new Catalogue(problems, options.classes)
  return { options, profiles: activeProfiles(options), problems, grammar, catalogue }
}
