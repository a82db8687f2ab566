// The configurers that have been loaded, and what they make of text.
import { settingsOf } from '../../config/environment.js'
import { Layer } from '../../config/layer.js'
import { Settings, type Resolved } from '../../config/settings.js'
import { variablesOf, type Setting, type Source } from '../../config/source.js'
import { sortedBy } from '../../definition/record.js'
import { UNRESOLVED } from '../parse/model.js'
import type { Read } from '../read.js'
import { isOn, textOf, type Configurer } from './configurers.js'

/** The text of a value, or `null` where a configurer's null value says so. */
export type Filled = Resolved & { readonly isNull?: boolean }

interface Loaded {
  readonly configurer: Configurer
  readonly sources: readonly Source[]
  readonly settings: Settings
  readonly lenient: Settings
  readonly isBroken: boolean
}

export class Placeholders {
  readonly variables: Layer
  private loaded: Loaded[] = []

  constructor(private readonly read: Read) {
    this.variables = new Layer(variablesOf(read.options.env ?? process.env))
  }

  /** With `isBroken`, a file of its could not be read, so a name that is not set says nothing new. */
  add(configurer: Configurer, sources: readonly Source[], isBroken: boolean): void {
    const { options, origin } = configurer
    const overridesLocally = isOn(configurer, 'localOverride')
    const given = options.get('systemPropertiesModeName') ?? options.get('systemPropertiesMode')
    const text = given?.kind === 'text' ? given.text : given?.kind === 'constant' ? given.field : ''
    const name = /SYSTEM_PROPERTIES_MODE_(\w+)/.exec(text)?.[1] ?? text
    const written =
      given && (/^[012]$/.test(name) ? ['NEVER', 'FALLBACK', 'OVERRIDE'][+name] : name)
    const seesVariables =
      !options.has('searchSystemEnvironment') || isOn(configurer, 'searchSystemEnvironment')
    const mode =
      this.read.problems.choice(origin, 'system-properties-mode', written, [
        'ENVIRONMENT',
        'NEVER',
        'FALLBACK',
        'OVERRIDE',
      ]) ?? configurer.mode
    const own = sources.map((source) => new Layer(source, true)).reverse()
    const isFallback = mode === 'FALLBACK' || (mode === 'ENVIRONMENT' && overridesLocally)
    const { environment } = this.read.options
    // Only the newer configurer takes DB_HOST for db.host.
    const matching = (layer: Layer): Layer =>
      mode !== 'ENVIRONMENT' && layer.source.kind === 'variables'
        ? new Layer(layer.source, true)
        : layer
    const outer = [
      ...(environment ? settingsOf(environment).layers : []),
      ...(mode === 'NEVER' || !seesVariables ? [] : [this.variables]),
    ].map(matching)
    const layers = isFallback || mode === 'NEVER' ? [...own, ...outer] : [...outer, ...own]

    const [prefix, suffix, separator] = [
      'placeholderPrefix',
      'placeholderSuffix',
      'valueSeparator',
    ].map((name) => textOf(configurer, name) || undefined)
    const [settings, lenient] = [false, true].map(
      (isLenient) =>
        new Settings(
          layers,
          {
            prefix,
            suffix,
            // No text holds this one, so no placeholder has a default.
            separator: options.get('valueSeparator')?.kind === 'null' ? UNRESOLVED : separator,
            escapes: false,
            isLenient,
            outer: environment && settingsOf(environment),
          },
          [],
        ),
    ) as [Settings, Settings]
    const added = { configurer, sources, settings, lenient, isBroken }
    this.loaded = sortedBy([...this.loaded, added], (each) =>
      Number(textOf(each.configurer, 'order') ?? Infinity),
    )
  }

  /** As in Spring, each configurer has its turn. With none, and no environment, text stays as it is. */
  fill(text: string, origin: string, isLenient = false): Filled {
    const { environment } = this.read.options
    const turns = this.loaded.filter(({ configurer }) => configurer.kind === 'placeholder')
    let result: Filled = { text, isSecret: false }
    try {
      for (const { configurer, settings, lenient, isBroken } of turns) {
        const isStrict = !(
          isLenient ||
          isBroken ||
          isOn(configurer, 'ignoreUnresolvablePlaceholders')
        )
        const next = (isStrict ? settings : lenient).resolve(result.text)
        const trimmed = isOn(configurer, 'trimValues') ? next.text.trim() : next.text
        result = {
          text: trimmed,
          isSecret: result.isSecret || next.isSecret,
          isNull: result.isNull || trimmed === textOf(configurer, 'nullValue'),
        }
      }
      return turns.length === 0 && environment ? settingsOf(environment).resolve(text) : result
    } catch (error) {
      this.read.problems.noteAt(origin, error)
      return { text: UNRESOLVED, isSecret: false }
    }
  }

  /** Each `bean.property` setting, and whether an unknown bean may be passed over. */
  overrides(): (Setting & { readonly isOptional: boolean })[] {
    return this.loaded
      .filter(({ configurer }) => configurer.kind === 'override')
      .flatMap(({ configurer, sources }) => {
        const isOptional = isOn(configurer, 'ignoreUnresolvablePlaceholders', 'ignoreInvalidKeys')
        return sources.flatMap(({ settings }) =>
          settings.map((setting) => ({ ...setting, isOptional })),
        )
      })
  }
}
