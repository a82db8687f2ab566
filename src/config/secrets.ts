import { canonical } from './layer.js'

/** What stands in for a value that must not be printed. */
export const HIDDEN = '******'

const SECRET_NAME =
  /passw|passphrase|secret|token|credential|(?:key|keys|pwd|(?<![a-z])pass|(?<![a-z])auth|(?<![a-z])dsn)(?![a-z])/

/** A user or password before an `@`, or a secret parameter of a URL or a connection string. */
const CREDENTIALS = /:\/\/\S{0,500}@|(?:password|pwd|secret|token|key|sig|signature)=/i

export const hasSecretName = (name: string): boolean =>
  SECRET_NAME.test(canonical(name).toLowerCase())

export const hasCredentials = (text: string): boolean => CREDENTIALS.test(text)

/** A location as it may be printed: without the user, password or query of a URL. */
export const withoutCredentials = (location: string): string =>
  /^(?:optional:)?(?!file:)[a-z][a-z\d+.-]+:\/\//i.test(location)
    ? location.replace(/\/\/.*@/s, '//').replace(/[?#].*/s, '')
    : location
