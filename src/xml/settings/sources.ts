// Finds the files that the XML names, and reads the settings of what loads properties.
import { ifActive } from '../../config/documents.js'
import { Settings } from '../../config/settings.js'
import type { Setting, Source } from '../../config/source.js'
import { booleanOf } from '../../config/text.js'
import { HaricotError } from '../../errors/error.js'
import { invalid } from '../../errors/problem.js'
import { isPattern } from '../../node/resources/file-resource.js'
import { findResources, resource, schemeOf, withoutOptional } from '../../node/resources/locate.js'
import type { Resource } from '../../node/resources/resource.js'
import { parseProperties } from '../../node/settings/formats/properties.js'
import { formatOf, readSource } from '../../node/settings/read-source.js'
import { UNRESOLVED, type Item, type Value } from '../parse/model.js'
import type { Read } from '../read.js'
import { isOn, textOf, type Loader } from './configurers.js'
import type { Placeholders } from './placeholders.js'

/** What a value stands for: the text or the collection of the bean that it leads to, or itself. */
type Follow = (value: Value) => Promise<Value | undefined>

export class Sources {
  constructor(
    private readonly read: Read,
    private readonly placeholders: Placeholders,
    private readonly follow: Follow,
  ) {}

  /** The resources at a location that a file names. A plain path is taken from that file's folder. */
  async find(
    written: string,
    file: Resource,
    origin: string,
    isOptional: boolean,
    isList = false,
  ): Promise<Resource[]> {
    try {
      const early = this.placeholders.fill(written.trim(), origin, true)
      const { text, isSecret } = new Settings(
        [this.placeholders.variables],
        { escapes: false },
        [],
      ).resolve(early.text)
      if (text === UNRESOLVED) return []
      if (
        (isSecret || early.isSecret) &&
        text !== written.trim() &&
        !/^(?:optional:)?https?:/.test(text)
      )
        return this.read.problems.report(origin, 'A path cannot come from a secret setting.') ?? []
      const parts = isList ? text.split(/,(?![^{]*\})/).map((each) => each.trim()) : [text]
      return await this.read.problems.each(parts.filter(Boolean), (each) =>
        this.findOne(each, file, origin, isOptional),
      )
    } catch (error) {
      return this.read.problems.noteAt(origin, error)
    }
  }

  /** All its sources, the weakest first, and those of them that are written in the XML. */
  async of(loader: Loader): Promise<{ sources: Source[]; local: Source[] }> {
    const { options, file, origin } = loader
    for (const name of options.keys())
      if (
        /^(?:ignore|local|trim|search)/.test(name) &&
        booleanOf(textOf(loader, name) ?? '') === undefined
      )
        this.read.problems.report(origin, `'${name}' must be true or false.`)
    const given = (...names: string[]): Value[] => names.flatMap((name) => options.get(name) ?? [])
    const locations = await this.read.problems.each(given('location', 'locations'), (each) =>
      this.locationsIn(each),
    )
    const isOptional = isOn(loader, 'ignoreResourceNotFound')
    const files = await this.readFiles(
      locations,
      file,
      origin,
      isOptional,
      textOf(loader, 'fileEncoding'),
    )
    const array = given('propertiesArray').flatMap((each) =>
      each.kind === 'list' ? each.items.map(({ value }) => value) : each,
    )
    const local = await this.read.problems.each([...given('properties'), ...array], (each) =>
      this.localSource(each),
    )
    return {
      sources: isOn(loader, 'localOverride') ? [...files, ...local] : [...local, ...files],
      local,
    }
  }

  private async findOne(
    text: string,
    file: Resource,
    origin: string,
    isOptional: boolean,
  ): Promise<Resource[]> {
    const { options } = this.read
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
        this.read.problems.report(
          origin,
          `There is no file '${(beside ?? resource(location, this.read.options)).description}'. Check the path.`,
        )
      return found
    } catch (error) {
      return this.read.problems.noteAt(origin, error)
    }
  }

  /** The settings in the files at some locations. */
  private async readFiles(
    locations: readonly string[],
    file: Resource,
    origin: string,
    isOptional: boolean,
    encoding?: string,
  ): Promise<Source[]> {
    const files = await this.read.problems.each(locations, (each) =>
      this.find(each, file, origin, isOptional, true),
    )
    const { profiles } = this.read
    return this.read.problems.each(files, async (each) => {
      const isXml = /\.xml$/i.test(each.description)
      const format = formatOf(each.description) ?? (isXml ? undefined : 'properties')
      const documents = await readSource(each, encoding, format)
      // To Spring's XML, a properties file has no documents.
      return format === 'properties' ? documents : documents.flatMap((it) => ifActive(it, profiles))
    })
  }

  private async locationsIn(given: Value, isItem = false): Promise<string[]> {
    const value = await this.follow(given)
    if (value?.kind === 'text') return [value.text]
    if (value && 'items' in value && !isItem)
      return this.read.problems.each(value.items, (item) => this.locationsIn(item.value, true))
    return (
      this.read.problems.report(given.origin, 'A location must be text, or a list of texts.') ?? []
    )
  }

  private async localSource(given: Value): Promise<Source> {
    if (given.kind === 'text') return parseProperties(given.text, given.origin)
    const value = await this.follow(given)
    const items =
      value && 'items' in value
        ? value.items
        : this.read.problems.report(
            given.origin,
            'These properties must be <props>, a <util:properties> or a PropertiesFactoryBean.',
          )
    return {
      kind: 'properties',
      settings: await this.read.problems.each(items ?? [], (item) => this.settingOf(item)),
    }
  }

  /** A null or a constant is written as its expression. Any bean but a text is an error only if it is used. */
  private async settingOf({ key, value: given }: Item): Promise<Setting[]> {
    if (key?.kind !== 'text') return []
    const [name, { origin }, value] = [key.text, given, await this.follow(given)]
    if (value?.kind === 'text') return [{ name, text: value.text, origin }]
    if (value?.kind === 'null') return [{ name, text: '#{null}', origin }]
    if (value?.kind === 'constant')
      return [{ name, text: value.field.replace(/^(.*)\.(.*)$/, '#{T($1).$2}'), origin }]
    const reason = `The entry '${name}' is no text. Refer to a java.lang.String, or write a value.`
    return [{ name, text: '', origin, failure: new HaricotError([invalid(undefined, reason)]) }]
  }
}
