// Whether a rule's own message quotes a value. A word that only happens to be a value, or a password,
// must stay: a gap there would garble the message, and give the password away. So the rule is run again
// on other text, and a message that stays the same quotes nothing.
import type { Resolved } from './settings.js'
import type { Complaint } from './shapes/shape.js'
import type { Setting } from './source.js'

/** Other letters and digits in the same places, so that the same rules fail. */
export const disguise = (text: string): string =>
  text.replace(
    /[\p{L}\d]/gu,
    (each) =>
      ({ z: 'a', Z: 'A', 9: '1' })[each] ??
      String.fromCodePoint((each.codePointAt(0) as number) + 1),
  )

/** Whether four characters in a row are the same, in any case. A message may have a text in part, or changed. */
function sharesPartOf(text: string, message: string): boolean {
  const [hidden, shown] = [text.toLowerCase(), message.toLowerCase().slice(0, 2000)]
  const length = Math.min(4, hidden.length)
  for (let at = 0; at + length <= shown.length; at++)
    if (hidden.includes(shown.slice(at, at + length))) return true
  return false
}

/** The message, without the values that it quotes. Undefined if it may still give a secret away. */
export function withoutValues(
  { message, isThrown }: Complaint,
  values: ReadonlyMap<Setting, Resolved | undefined>,
  messagesWith: (disguised: Setting[]) => unknown[],
): string | undefined {
  if (message === undefined) return undefined
  const suspects = [...values].flatMap(([setting, { text = '', isSecret = false } = {}]) => {
    const isGuarded = isSecret || isThrown
    const mayBeIn = isGuarded
      ? sharesPartOf(text, message)
      : text.length > 3 && message.includes(text)
    return text.trim() !== '' && mayBeIn ? { setting, text, isGuarded } : []
  })
  const quoted = suspects.filter(
    ({ setting }, at) => at >= 20 || !messagesWith([setting]).includes(message),
  )
  const longestFirst = quoted.sort((a, b) => b.text.length - a.text.length)
  const masked = longestFirst.reduce((rest, { text }) => rest.replaceAll(text, '…'), message)
  const leaks = quoted.some(
    ({ text, isGuarded }) =>
      isGuarded && (isThrown || text.length < 4 || sharesPartOf(text, masked)),
  )
  return leaks ? undefined : masked.replace(/\.$/, '')
}
