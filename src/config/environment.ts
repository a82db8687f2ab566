// An environment: settings from layered sources.
import { refuseArgument } from '../definition/key.js'
import { HaricotError, refuse } from '../errors/error.js'
import { checkLists } from '../errors/options.js'
import { Layer } from './layer.js'
import { variablePrefix } from './names.js'
import type { PlaceholderSyntax } from './placeholder.js'
import { Reading } from './reading.js'
import { HIDDEN } from './secrets.js'
import { Settings } from './settings.js'
import { isBlank, sourceOf, variablesOf, withoutPrefix, type Source } from './source.js'

/** Immutable settings from layered sources. Printing one shows no secret. */
export interface Environment {
  /** The active profiles: as given, or else the setting `profiles.active`. */
  readonly profiles: readonly string[]
  /** The text, with its placeholders resolved. Throws if one cannot be. */
  get(name: string): string | undefined
  has(name: string): boolean
  /** Where the winning value was written, such as `app.yaml:12`. */
  originOf(name: string): string | undefined
  /** Whether the value is a secret, or was built from one. */
  isSecret(name: string): boolean
  /** The names in its files and objects. Variables are not listed. */
  names(): string[]
  /** Resolves the placeholders in any text. */
  resolve(text: string): string
  /** The listed settings, with secrets hidden. */
  toJSON(): Record<string, string>
}

/** How sources combine. */
export interface EnvironmentOptions {
  /** Environment variables. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined
  /** Whether variables `override` the sources (the default), are their `fallback`, or `never` count. */
  readonly envMode?: 'override' | 'fallback' | 'never' | undefined
  /** Only the variables that begin with this count, without it: with `SHOP` or `SHOP_`, `SHOP_PATH` meets `path`. */
  readonly envPrefix?: string | undefined
  /** Treats every setting with empty text as absent, so that a default or a weaker source applies. */
  readonly ignoreBlanks?: boolean | undefined
  /** Settings that win over all others, such as command-line flags. */
  readonly overrides?: object | undefined
  readonly profiles?: readonly string[] | undefined
  /** Further secrets: names, each with all that begins with it, or patterns. */
  readonly secrets?: readonly (string | RegExp)[] | undefined
  readonly syntax?: PlaceholderSyntax | undefined
}

const INTERNALS = Symbol.for('haricot.settings')

/** What binding needs of an environment beyond its public face. */
export const settingsOf = (environment: Environment): Settings =>
  (environment as { [INTERNALS]?: () => Settings } | undefined)?.[INTERNALS]?.() ??
  refuseArgument(undefined, 'an Environment (was it awaited?)', environment)

/** The prefix applies to a `.env` file as to the process, unless none of the file's lines has it. */
function applyPrefix(source: Source, prefix: string): Source {
  if (prefix === '' || source.settings[0]?.syntax !== 'shell') return source
  const prefixed = withoutPrefix(source, prefix)
  return prefixed.settings.length > 0 ? prefixed : source
}

const withoutBlanks = ({ kind, settings }: Source): Source => ({
  kind,
  settings: settings.filter((each) => !isBlank(each)),
})

/** The items of a setting that is a list of texts. With a `rank`, only that layer counts. */
export function listedIn(settings: Settings, name: string, rank?: number): string[] {
  const reading = new Reading(settings)
  const layers = rank === undefined ? settings.layers : settings.layers.slice(rank, rank + 1)
  const { places = [], fault } = reading.at(name, layers).elements() ?? {}
  const texts = places.flatMap(({ text }) => text || [])
  if (fault) reading.report(...fault)
  if (reading.problems.length > 0) throw new HaricotError(reading.problems)
  return texts
}

export function layered(
  sources: readonly Source[],
  options: EnvironmentOptions,
  variables = variablesOf(options.env ?? {}),
): Environment {
  const { envMode = 'override', syntax = {}, secrets = [], ignoreBlanks } = options
  checkLists(options, 'profiles', 'secrets')
  const prefix = variablePrefix(options.envPrefix)
  const ordered = {
    override: [...sources, variables],
    fallback: [variables, ...sources],
    never: sources,
  }[envMode]
  if (!ordered)
    refuse(undefined, `The envMode '${envMode}' is none of override, fallback and never.`)
  if ([syntax.prefix, syntax.suffix, syntax.separator].includes(''))
    refuse(undefined, 'The prefix, suffix and separator of placeholders cannot be empty.')
  const layersOf = (all: readonly Source[]): Layer[] =>
    all
      .toReversed()
      .map((each, rank) => new Layer(ignoreBlanks ? withoutBlanks(each) : each, false, rank))
  const counted = ordered.map((each) =>
    each === variables ? withoutPrefix(each, prefix) : applyPrefix(each, prefix),
  )
  const rules = {
    ...syntax,
    ignoresBlanks: ignoreBlanks,
    variablePrefix: options.env && envMode !== 'never' ? prefix : undefined,
    shell: prefix === '' ? [] : layersOf(ordered.filter(({ kind }) => kind === 'variables')),
  }
  const overrides = sourceOf(options.overrides ?? {}, 'the option overrides')
  const settings = new Settings(layersOf([...counted, overrides]), rules, [...secrets])

  const valueOf = (name: string): ReturnType<Settings['valueOf']> | undefined => {
    const setting = settings.find(name)
    return setting && settings.valueOf(setting)
  }
  const isSecret = (name: string): boolean =>
    settings.isSecretName(name) || !!valueOf(name)?.isSecret
  const shown = (name: string): string => {
    try {
      return isSecret(name) ? HIDDEN : (valueOf(name)?.text ?? '')
    } catch {
      return '(unresolved)'
    }
  }
  const names = (): string[] => [...new Set(settings.names())].sort()
  const toJSON = (): Record<string, string> => {
    const all = names()
    // A copy of a secret, as by a YAML alias, is one too.
    const hidden = new Set(
      all.flatMap((name) => (settings.isSecretName(name) ? settings.find(name)?.text || [] : [])),
    )
    return Object.fromEntries(
      all.map((name) => [name, hidden.has(settings.find(name)?.text ?? '') ? HIDDEN : shown(name)]),
    )
  }

  return Object.freeze({
    profiles: Object.freeze([...(options.profiles ?? listedIn(settings, 'profiles.active'))]),
    get: (name: string) => valueOf(name)?.text,
    has: (name: string) => !!settings.find(name),
    originOf: (name: string) => settings.find(name)?.origin,
    isSecret,
    names,
    resolve: (text: string) => settings.resolve(text).text,
    toJSON,
    [Symbol.for('nodejs.util.inspect.custom')]: toJSON,
    // A function, so that no inspection can walk into the values.
    [INTERNALS]: () => settings,
  })
}

/** An environment from plain, possibly nested objects. Later ones win. */
export function environmentOf(
  data: object | readonly object[],
  options: EnvironmentOptions = {},
): Environment {
  const sources = ([data].flat() as unknown[]).map((each, at) =>
    typeof each === 'object' && each !== null
      ? sourceOf(each, `settings object ${at + 1}`)
      : refuseArgument(undefined, 'an object of settings', each),
  )
  return layered(sources, options)
}
