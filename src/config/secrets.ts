// What counts as a secret.
import { canonical } from './names.js'

/** What stands in for a value that must not be printed. */
export const HIDDEN = '******'

const SECRET_NAME =
  /passw|passphrase|secret|token|credential|authorization|web-?hook|mnemonic|cookies?$|(?:key|keys|pwd|(?<!by|com)pass|(?<!ba)salts?|(?<![a-z])(?:pw|auth|dsn|pepper|jwt))(?![a-z])/

/** A user and password before an `@`, a secret within a URL, a connection string or JSON, a private key or a webhook. */
const CREDENTIALS =
  /:[^\s@]{1,500}@|(?:password|pwd|secret|token|key|sig|signature)["']?\s?[=:]|^bearer |^basic [\w+/=]{12,}$|-BEGIN [\w ]*PRIVATE KEY|\/\/hooks\.|\/webhooks?\//i

/** Whether the name says that its value is a secret. A name that is `marked` covers all below it. */
export function isSecretName(name: string, marked: readonly (string | RegExp)[]): boolean {
  const dashed = canonical(name)
  if (SECRET_NAME.test(dashed.toLowerCase())) return true
  const words = (text: string): string => canonical(text).toLowerCase().replace(/[.-]/g, '')
  const spellings = (): string[] => [
    name,
    dashed,
    dashed.replaceAll('-', '.'),
    dashed.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
  ]
  return marked.some((each) =>
    typeof each === 'string'
      ? words(name).startsWith(words(each))
      : spellings().some((spelling) => spelling.search(each) >= 0),
  )
}

export const hasCredentials = (text: string): boolean => CREDENTIALS.test(text)

/** A location as it may be printed: without the user, password or query of a URL. */
export const withoutCredentials = (location: string): string =>
  /^(?:optional:)?(?!file:)[a-z][a-z\d+.-]+:\/\//i.test(location)
    ? location.replace(/\/\/.*@/s, '//').replace(/[?#].*/s, '')
    : location

/** The password of a URL in the text. */
export const passwordIn = (text: string): string | undefined =>
  /:([^\s:@/]{1,500})@/.exec(text)?.[1]
