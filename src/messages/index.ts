// Texts by code and locale.
import { refuse } from '../errors/error.js'
import { didYouMean, messageOf } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { compile, type Compiled } from './compile.js'

/** Messages by code, for each locale such as `de` or `de-AT`. The locale `''` is the default. */
export type Bundle = Readonly<Record<string, Readonly<Record<string, string>>>>

/** Values for `{name}`, or a list of them for `{0}`. */
export type MessageArguments = Readonly<Record<string, unknown>> | readonly unknown[]

/** Texts by code and locale: Spring's MessageSource. */
export interface MessageSource {
  /** The formatted text. Without `args` it is given as written. Throws for an unknown code. */
  message(code: string, locale?: string, args?: MessageArguments): string
  has(code: string, locale?: string): boolean
}

/** How a message source falls back. */
export interface MessageOptions {
  /** Asked for the codes that no bundle has. */
  readonly parent?: MessageSource | undefined
  /** For a call that gives no locale. The default is `en`, and never the machine's. */
  readonly defaultLocale?: string | undefined
}

/** Locales may come from requests, so the formats that are kept for them have a limit. */
const MAX_FORMATS = 2000

const normal = (locale: string): string => locale.replaceAll('_', '-').toLowerCase()

/** Chinese is written in two scripts, which bundles name by a region as often as by the script. */
const CHINESE = new Map(
  Object.entries({
    hant: 'zh-tw',
    hans: 'zh-cn',
    tw: 'zh-hant',
    hk: 'zh-hant',
    mo: 'zh-hant',
    cn: 'zh-hans',
    sg: 'zh-hans',
  }),
)

/** `de-at`, `de`, and then the default. As in Java, `sr-latn-rs` also tries `sr-rs` before `sr`. */
function fallbacks(locale: string): string[] {
  const subtags = normal(locale).split('-', 8)
  const [language = '', second = '', third] = subtags
  const longer = subtags.slice(1).map((_, at) => subtags.slice(0, subtags.length - at).join('-'))
  const withoutScript = /^[a-z]{4}$/.test(second) && third ? [`${language}-${third}`] : []
  const sameScript = (language === 'zh' && CHINESE.get(second)) || []
  const contradicts = (each: string): boolean =>
    language === 'zh' && CHINESE.get(each.slice(3)) !== `zh-${second}`
  return [
    ...longer,
    ...withoutScript.filter((each) => !contradicts(each)),
    sameScript,
    language,
    '',
  ].flat()
}

/** A message source over bundles. As in Spring, an earlier bundle wins, in whichever locale. */
export function messageSource(
  bundles: Bundle | readonly Bundle[],
  options: MessageOptions = {},
): MessageSource {
  const { parent, defaultLocale = 'en' } = options
  const tables = [bundles]
    .flat<(Bundle | readonly Bundle[])[]>()
    .map(
      (bundle) =>
        new Map(
          Object.entries(bundle).map(([locale, texts]) => [
            normal(locale),
            new Map(Object.entries(texts)),
          ]),
        ),
    )
  const searched = (locale: string): Map<string, string>[] =>
    tables.flatMap((table) => fallbacks(locale).flatMap((each) => table.get(each) ?? []))
  const find = (code: string, locale: string): string | undefined =>
    searched(locale)
      .find((texts) => texts.has(code))
      ?.get(code)

  const formats = new Map<string, Compiled>()
  const format = (
    text: string,
    locale: string,
    args: MessageArguments,
    isDefault: boolean,
  ): string => {
    const id = `${locale}\0${isDefault}\0${text}`
    if (formats.size >= MAX_FORMATS) formats.clear()
    if (!formats.has(id)) {
      const known = usable(locale) ?? defaultLocale
      formats.set(id, compile(text, { locale: known, language: isDefault ? defaultLocale : known }))
    }
    return (formats.get(id) as Compiled)({ ...args })
  }

  return Object.freeze({
    has: (code: string, locale = defaultLocale) =>
      find(code, locale) !== undefined || !!parent?.has(code, locale),
    message(code: string, locale = defaultLocale, args?: MessageArguments) {
      const text = find(code, locale)
      if (text === undefined) {
        if (parent?.has(code, locale)) return parent.message(code, locale, args)
        const hint = didYouMean(
          suggest(
            code,
            searched(locale).flatMap((texts) => [...texts.keys()]),
          ),
        )
        refuse(
          undefined,
          `There is no message '${code}' for the locale '${locale}'.${hint || ' Add it to a bundle.'}`,
        )
      }
      try {
        return args === undefined
          ? text
          : format(
              text,
              locale,
              args,
              tables.some((table) => table.get('')?.get(code) === text),
            )
      } catch (error) {
        refuse(
          undefined,
          `The message '${code}' for the locale '${locale}' cannot be formatted: ${messageOf(error)}`,
        )
      }
    },
  })
}

/** The locale, if `Intl` can work with it. */
function usable(locale: string): string | undefined {
  try {
    return Intl.NumberFormat.supportedLocalesOf(normal(locale))[0]
  } catch {
    return undefined
  }
}
