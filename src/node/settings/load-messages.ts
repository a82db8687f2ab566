// Reads message bundles from `.properties` files.
import { withoutCredentials } from '../../config/secrets.js'
import { refuse } from '../../errors/error.js'
import { checkLists } from '../../errors/options.js'
import type { Bundle, MessageOptions, MessageSource } from '../../messages/index.js'
import { findResources, type ResourceOptions } from '../resources/locate.js'
import { Attempts, readSource } from './read-source.js'

/** How message files are found and read. */
export interface LoadMessagesOptions extends MessageOptions, ResourceOptions {
  /** The locales to read, as in file names. Needed only where files cannot be listed, as over HTTP. */
  readonly locales?: readonly string[] | undefined
  /** For files without a byte-order mark. */
  readonly encoding?: string | undefined
}

/** Reads `base.properties`, `base_de.properties`, `base_de_AT.properties` and so on, for each base name. */
export async function loadMessages(
  baseNames: string | readonly string[],
  options: LoadMessagesOptions = {},
): Promise<MessageSource> {
  checkLists(options, 'locales')
  const attempts = new Attempts()
  const bundles = await attempts.each<string, Bundle>(
    [baseNames].flat(),
    async (base): Promise<Bundle> => {
      const suffixes = [
        '',
        ...(options.locales?.map((each) => `_${each.replaceAll('-', '_')}`) ?? ['_*']),
      ]
      const files = await attempts.each(suffixes, (suffix) =>
        findResources(`optional:${base}${suffix}.properties`, options),
      )
      if (files.length === 0)
        refuse(
          undefined,
          'There is no such bundle. Give its path without locale and extension.',
          `${withoutCredentials(base)}.properties`,
        )
      const stem = base.split(/[/\\:]/).at(-1) ?? ''
      const bundle = new Map<string, [string, string][]>()
      await attempts.each(files, async (file) => {
        const locale = (file.description.split(/[/\\:]/).at(-1) ?? '').slice(
          stem.length + 1,
          -'.properties'.length,
        )
        const settings = (await readSource(file, options.encoding)).flatMap(
          (source) => source.settings,
        )
        bundle.set(locale, [
          ...settings.map(({ name, text }): [string, string] => [name, text]),
          ...(bundle.get(locale) ?? []),
        ])
      })
      return Object.fromEntries(
        [...bundle].map(([locale, texts]) => [locale, Object.fromEntries(texts)]),
      )
    },
  )
  attempts.conclude('load the messages')
  return (await import('../../messages/index.js')).messageSource(bundles, options)
}
