// The configurers that have been loaded, and what they make of text.
import { ifActive } from '../config/documents.js'
import { settingsOf } from '../config/environment.js'
import { Layer } from '../config/layer.js'
import { Settings, type Resolved } from '../config/settings.js'
import { variablesOf, type Setting, type Source } from '../config/source.js'
import { booleanOf } from '../config/text.js'
import { HaricotError } from '../errors/error.js'
import { renderProblems } from '../errors/render.js'
import { sortedBy } from '../definition/record.js'
import { isPattern } from '../node/resources/file-resource.js'
import { parseProperties } from '../node/settings/formats/properties.js'
import { findResources, resource, schemeOf, withoutOptional } from '../node/resources/locate.js'
import { formatOf, readSource } from '../node/settings/read-source.js'
import type { Resource } from '../node/resources/resource.js'
import type { Checker } from './checker.js'
import { isOn, textOf, type Configurer, type Loader } from './configurers.js'
import { UNRESOLVED, type Value } from './model.js'

/** The text of a value, or `null` where a configurer's null value says so. */
export type Filled = Resolved & { readonly isNull?: boolean }

interface Loaded {
  readonly configurer: Configurer
  readonly sources: readonly Source[]
  readonly settings: Settings
  readonly lenient: Settings
  /** A file could not be read, so a name that is not set says nothing new. */
  readonly isBroken: boolean
}

/** What a value stands for: that of the `util:` bean or the PropertiesFactoryBean it leads to, or itself. */
type Follow = (value: Value) => Promise<Value | undefined>

export class Configuration {
  private loaded: Loaded[] = []
  private readonly checker: Checker
  private readonly follow: Follow
  private readonly variables: Layer

  constructor(checker: Checker, follow: Follow) {
    this.checker = checker
    this.follow = follow
    this.variables = new Layer(variablesOf(checker.options.env ?? process.env))
  }

  /** The resources at a location that a file names. A plain path is taken from that file's folder. */
  async find(
    written: string,
    file: Resource,
    origin: string,
    isOptional: boolean,
    isList = false,
  ): Promise<Resource[]> {
    try {
      const early = this.fill(written.trim(), origin, true)
      const { text, isSecret } = new Settings([this.variables], { escapes: false }, []).resolve(
        early.text,
      )
      if (text === UNRESOLVED) return []
      if (
        (isSecret || early.isSecret) &&
        text !== written.trim() &&
        !/^(?:optional:)?https?:/.test(text)
      )
        return this.checker.report(origin, 'A path cannot come from a secret setting.') ?? []
      const parts = isList ? text.split(/,(?![^{]*\})/).map((each) => each.trim()) : [text]
      return await this.checker.each(parts.filter(Boolean), (each) =>
        this.findOne(each, file, origin, isOptional),
      )
    } catch (error) {
      return this.noteAt(origin, error)
    }
  }

  private async findOne(
    text: string,
    file: Resource,
    origin: string,
    isOptional: boolean,
  ): Promise<Resource[]> {
    const { options } = this.checker
    try {
      const location = withoutOptional(text)
      // As in Spring, a pattern may match nothing.
      const mayLack =
        isOptional ||
        location !== text ||
        isPattern(location) ||
        schemeOf(location) === 'classpath*'
      const isAbsolute = schemeOf(location) !== undefined || /^[a-z]:/i.test(location)
      const beside = isAbsolute || isPattern(location) ? undefined : file.relative(location)
      if (await beside?.exists()) return [beside as Resource]
      let found = isAbsolute || beside ? [] : await file.glob(location)
      if (isAbsolute || (beside && location.startsWith('/')))
        found = await findResources(`optional:${location}`, options)
      if (
        found.length === 0 &&
        !isAbsolute &&
        options.classpath?.length &&
        !location.includes('../')
      )
        found = await findResources(`optional:classpath:${location}`, options)
      if (found.length === 0 && !mayLack)
        this.checker.report(
          origin,
          `There is no file '${(beside ?? resource(location, this.checker.options)).description}'. Check the path.`,
        )
      return found
    } catch (error) {
      return this.noteAt(origin, error)
    }
  }

  /** The settings in the files at some locations. */
  async read(
    locations: readonly string[],
    file: Resource,
    origin: string,
    isOptional: boolean,
    encoding?: string,
  ): Promise<Source[]> {
    const files = await this.checker.each(locations, (each) =>
      this.find(each, file, origin, isOptional, true),
    )
    const { profiles } = this.checker
    return this.checker.each(files, async (each) => {
      const isXml = /\.xml$/i.test(each.description)
      const format = formatOf(each.description) ?? (isXml ? undefined : 'properties')
      const documents = await readSource(each, encoding, format)
      // To Spring's XML, a properties file has no documents.
      return format === 'properties' ? documents : documents.flatMap((it) => ifActive(it, profiles))
    })
  }

  /** All its sources, the weakest first, and those of them that are written in the XML. */
  async sourcesOf(loader: Loader): Promise<{ sources: Source[]; local: Source[] }> {
    const { options, file, origin } = loader
    for (const name of options.keys())
      if (
        /^(?:ignore|local|trim|search)/.test(name) &&
        booleanOf(textOf(loader, name) ?? '') === undefined
      )
        this.checker.report(origin, `'${name}' must be true or false.`)
    const given = (...names: string[]): Value[] => names.flatMap((name) => options.get(name) ?? [])
    const locations = await this.checker.each(given('location', 'locations'), (each) =>
      this.locationsIn(each),
    )
    const isOptional = isOn(loader, 'ignoreResourceNotFound')
    const files = await this.read(
      locations,
      file,
      origin,
      isOptional,
      textOf(loader, 'fileEncoding'),
    )
    const array = given('propertiesArray').flatMap((each) =>
      each.kind === 'list' ? each.items.map(({ value }) => value) : each,
    )
    const local = await this.checker.each([...given('properties'), ...array], (each) =>
      this.localSource(each),
    )
    return {
      sources: isOn(loader, 'localOverride') ? [...files, ...local] : [...local, ...files],
      local,
    }
  }

  async load(configurer: Configurer): Promise<void> {
    const { options, origin } = configurer
    const faults = (): number => this.checker.problems.length + this.checker.reports
    const known = faults()
    const { sources } = await this.sourcesOf(configurer)
    const overridesLocally = isOn(configurer, 'localOverride')
    const number = textOf(configurer, 'systemPropertiesMode')
    const written =
      textOf(configurer, 'systemPropertiesModeName')?.replace('SYSTEM_PROPERTIES_MODE_', '') ??
      (number && (['NEVER', 'FALLBACK', 'OVERRIDE'][Number(number)] ?? number))
    const seesVariables =
      !options.has('searchSystemEnvironment') || isOn(configurer, 'searchSystemEnvironment')
    const mode =
      this.checker.choice(origin, 'system-properties-mode', written, [
        'ENVIRONMENT',
        'NEVER',
        'FALLBACK',
        'OVERRIDE',
      ]) ?? configurer.mode
    const own = sources.map((source) => new Layer(source, true)).reverse()
    const isFallback = mode === 'FALLBACK' || (mode === 'ENVIRONMENT' && overridesLocally)
    const { environment } = this.checker.options
    const outer = [
      ...(environment ? settingsOf(environment).layers : []),
      ...(mode === 'NEVER' || !seesVariables ? [] : [this.variables]),
    ]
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
    const added = { configurer, sources, settings, lenient, isBroken: faults() > known }
    this.loaded = sortedBy([...this.loaded, added], (each) =>
      Number(textOf(each.configurer, 'order') ?? Infinity),
    )
  }

  /** As in Spring, each configurer has its turn. With none, and no environment, text stays as it is. */
  fill(text: string, origin: string, isLenient = false): Filled {
    const { environment } = this.checker.options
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
          isNull: trimmed === textOf(configurer, 'nullValue'),
        }
      }
      return turns.length === 0 && environment ? settingsOf(environment).resolve(text) : result
    } catch (error) {
      this.noteAt(origin, error)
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

  private async locationsIn(given: Value, isItem = false): Promise<string[]> {
    const value = await this.follow(given)
    if (value?.kind === 'text') return [value.text]
    if (value && 'items' in value && !isItem)
      return this.checker.each(value.items, (item) => this.locationsIn(item.value, true))
    return this.checker.report(given.origin, 'A location must be text, or a list of texts.') ?? []
  }

  private async localSource(given: Value): Promise<Source> {
    if (given.kind === 'text') return parseProperties(given.text, given.origin)
    const value = await this.follow(given)
    if (!(value && 'items' in value))
      this.checker.report(
        given.origin,
        'These properties must be <props>, a <util:properties> or a PropertiesFactoryBean.',
      )
    const settings = (value && 'items' in value ? value.items : []).flatMap(
      ({ key, value: item }) =>
        key?.kind === 'text' && item.kind === 'text'
          ? { name: key.text, text: item.text, origin: item.origin }
          : [],
    )
    return { kind: 'properties', settings }
  }

  private noteAt(origin: string, error: unknown): never[] {
    if (!(error instanceof HaricotError)) throw error
    this.checker.report(origin, renderProblems(error.problems))
    return []
  }
}
