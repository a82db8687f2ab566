// What counts as a secret, and how one is kept out of what is printed.
import { canonical } from './names.js'

/** What stands in for a value that must not be printed. */
export const HIDDEN = '******'

const SECRET_NAME =
  /passw|passphrase|secret|token|credential|authorization|(?:key|keys|pwd|(?<!by|com)pass|(?<![a-z])(?:pw|auth|dsn))(?![a-z])/

/** A user and password before an `@`, or a secret within a URL, a connection string or JSON. */
const CREDENTIALS =
  /:[^\s@]{1,500}@|(?:password|pwd|secret|token|key|sig|signature)["']?\s?[=:]|^bearer /i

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

const LONGEST_MASKED = 1000

/** Replaces each of the texts where it stands in a message as a whole word. */
export function masking(texts: readonly string[]): (message: string) => string {
  const longestFirst = [...new Set(texts.map((each) => each.trim().slice(0, LONGEST_MASKED)))]
    .filter((each) => each !== '')
    .sort((a, b) => b.length - a.length)
  const mask = (message: string, text: string): string => {
    if (!message.includes(text)) return message
    const literal = text.replace(/[^\w\s]/g, '\\$&')
    const end = text.length < LONGEST_MASKED ? '(?!\\w)' : '.*'
    return message.replace(new RegExp(`(?<!\\w)${literal}${end}`, 'gs'), '…')
  }
  return (message) => longestFirst.reduce(mask, message)
}

/** Libraries end a message with the value, or its length, as it was after any transform. */
export const withoutReceived = (message: string): string =>
  message.replace(/(?:,|:| but)? \(?(?:received|was)\b.*/is, '')

/** Whether that many characters in a row are the same, in any case. */
export function sharesPartOf(secret: string, message: string, length: number): boolean {
  const [hidden, shown] = [secret.toLowerCase(), message.toLowerCase()]
  for (let at = 0; at + length <= shown.length; at++)
    if (hidden.includes(shown.slice(at, at + length))) return true
  return false
}
