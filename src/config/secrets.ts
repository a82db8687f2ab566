import { canonical } from './layer.js'

/** What stands in for a value that must not be printed. */
export const HIDDEN = '******'

const SECRET_NAME =
  /passw|passphrase|secret|token|credential|authorization|(?:key|keys|pwd|(?<!by|com)pass|(?<![a-z])(?:pw|auth|dsn))(?![a-z])/

/** A user and password before an `@`, or a secret within a URL, a connection string or JSON. */
const CREDENTIALS =
  /:[^\s@]{1,500}@|(?:password|pwd|secret|token|key|sig|signature)["']?\s?[=:]|^bearer /i

export const hasSecretName = (name: string): boolean =>
  SECRET_NAME.test(canonical(name).toLowerCase())

export const hasCredentials = (text: string): boolean => CREDENTIALS.test(text)

/** A location as it may be printed: without the user, password or query of a URL. */
export const withoutCredentials = (location: string): string =>
  /^(?:optional:)?(?!file:)[a-z][a-z\d+.-]+:\/\//i.test(location)
    ? location.replace(/\/\/.*@/s, '//').replace(/[?#].*/s, '')
    : location

/** The password of a URL in the text. */
export const passwordIn = (text: string): string | undefined =>
  /:([^\s:@/]{1,500})@/.exec(text)?.[1]
