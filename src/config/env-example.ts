// A `.env.example` for an application's settings.
import type { BeanDefinitionRegistry } from '../registry/registry.js'
import { listSettings, type ListingOptions } from './listing.js'

const onOneLine = (text: string): string => text.replace(/[\n\r\u2028\u2029]+/g, ' ')

/** As a value in a `.env` file. Undefined for text that cannot be one on a single line. */
function quoted(text: string): string | undefined {
  if (/^[\w./:@,+-]*$/.test(text)) return text
  const quote = ["'", '`'].find((each) => !text.includes(each))
  const escaped = text.replace(/\$+\{/g, (marks) => marks.slice(0, -1) + marks)
  return quote && onOneLine(text) === text ? quote + escaped + quote : undefined
}

/** The text of a `.env.example`. Required variables are to be filled in, and the others are comments. */
export function envExample(
  registry: BeanDefinitionRegistry<unknown>,
  options?: ListingOptions,
): string {
  const blocks = listSettings(registry, options).map((setting) => {
    const { name, variable, type, isRequired, isSecret } = setting
    const notes = [type, isRequired ? 'required' : 'optional', ...(isSecret ? ['secret'] : [])]
    const comment = onOneLine(`# ${name}: ${notes.join(', ')}`)
    if (variable === undefined) return `${comment}\n`
    const value = isSecret || isRequired ? '' : (quoted(setting.default ?? '') ?? '')
    return `${comment}\n${isRequired ? '' : '# '}${variable}=${value}\n`
  })
  return blocks.join('\n')
}
