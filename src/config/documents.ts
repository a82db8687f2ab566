// Spring Boot's documents: parts of a file that apply only under some profiles.
import { profileHolds } from '../definition/condition.js'
import { refuse } from '../errors/error.js'
import { canonical } from './names.js'
import { MAX_NESTING, type Setting, type Source } from './source.js'

const ACTIVATION = /^spring\.config\.activate\.(.*?)(?:\.\d+)?$/
/** The spelling before Spring Boot 2.4. */
const OLD_ACTIVATION = /^spring\.profiles(?:\.\d+)?$/

/** What the setting makes its document depend on, if anything. */
function conditionOf({ name }: Setting): string | undefined {
  if (!/^spring/i.test(name)) return undefined
  const spelled = canonical(name)
  return OLD_ACTIVATION.test(spelled) ? 'on-profile' : ACTIVATION.exec(spelled)?.[1]
}

/** Whether an expression such as `prod & !(eu | us)` holds. */
function holds(expression: string, profiles: readonly string[], origin: string): boolean {
  const tokens = [...(expression.match(/[!&|()]|[^\s!&|()]+/g) ?? [])].reverse()
  const fail = (): never =>
    refuse(
      undefined,
      `'${expression.trim()}' is no profile expression. Write names with !, & and |, and brackets where & meets |.`,
      origin,
    )
  const operand = (depth: number): boolean => {
    const token = tokens.pop()
    if (token === undefined || depth > MAX_NESTING || /[&|)]|\$\{/.test(token)) return fail()
    if (token === '!') return !operand(depth + 1)
    if (token !== '(') return profileHolds(token, profiles)
    const value = series(depth + 1)
    return tokens.pop() === ')' ? value : fail()
  }
  const series = (depth: number): boolean => {
    const values = [operand(depth)]
    const operator = tokens.at(-1) === '&' ? '&' : '|'
    while (tokens.at(-1) === operator) {
      tokens.pop()
      values.push(operand(depth))
    }
    return operator === '&' ? !values.includes(false) : values.includes(true)
  }
  const value = series(0)
  return tokens.length === 0 ? value : fail()
}

export const isConditional = ({ settings }: Source): boolean =>
  settings.some((each) => conditionOf(each) !== undefined)

/** The document without its condition, if that holds. Before the profiles are known, none does. */
export function ifActive(document: Source, profiles: readonly string[] | undefined): Source[] {
  if (document.kind === 'variables' || !isConditional(document)) return [document]
  const conditions = document.settings.filter((each) => conditionOf(each) !== undefined)
  const answers = conditions.flatMap((setting) => {
    const { name, text, origin } = setting
    if (!/^on-?profile$/.test(conditionOf(setting) as string))
      refuse(undefined, `The condition '${name}' is not supported. Use on-profile.`, origin)
    return text.split(',').map((each) => holds(each, profiles ?? [], origin))
  })
  if (!profiles || !answers.includes(true)) return []
  const settings = document.settings.filter((each) => conditionOf(each) === undefined)
  return [{ ...document, settings }]
}
