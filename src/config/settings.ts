// The layers of an environment, and the resolution of placeholders over them.
import { refuse } from '../errors/error.js'
import { didYouMean } from '../errors/render.js'
import { MAX_SUGGESTIONS, suggest } from '../errors/suggest.js'
import type { Layer } from './layer.js'
import { isVariableName, variableFor } from './names.js'
import {
  parseTemplate,
  shellOperation,
  type ShellOperation,
  type Placeholder,
  type PlaceholderSyntax,
} from './placeholder.js'
import { hasCredentials, HIDDEN, isSecretName, passwordIn } from './secrets.js'
import { MAX_NESTING, type Setting } from './source.js'

const MAX_EXPANSION = 2 ** 22
const MAX_IN_ALL = 2 ** 25

/** Text with its placeholders resolved. */
export interface Resolved {
  readonly text: string
  /** It is a secret, or was built from one. */
  readonly isSecret: boolean
}

export interface Rules extends PlaceholderSyntax {
  /** Leaves a placeholder that is not set as it was written. */
  readonly isLenient?: boolean
  /** Settings whose layers are among these, but which resolve their own values by their own rules. */
  readonly outer?: Settings | undefined
  readonly ignoresBlanks?: boolean | undefined
  /** What variables begin with. Undefined if none count. */
  readonly variablePrefix?: string | undefined
  /** The variables under their whole names, for a placeholder that names one outright. */
  readonly shell?: readonly Layer[] | undefined
}

/** The settings being resolved, outermost first. Text that is no setting has an empty name. */
type Chain = readonly Setting[]

export class Settings {
  private readonly resolved = new Map<Setting, Resolved>()
  /** The errors that are about a cycle. */
  private readonly cycles = new WeakSet<object>()
  private suggestions = 0
  private expanded = 0

  /** The layer that wins comes first. */
  constructor(
    readonly layers: readonly Layer[],
    readonly syntax: Rules,
    private readonly secrets: readonly (string | RegExp)[],
  ) {}

  find(name: string): Setting | undefined {
    for (const layer of this.layers) {
      const found = layer.find(name)
      if (found) return found
    }
    return undefined
  }

  /** The names in property sources. Variables are left out, since most belong to other programs. */
  *names(): Iterable<string> {
    for (const { source } of this.layers)
      if (source.kind === 'properties') for (const { name } of source.settings) yield name
  }

  hint(name: string): string {
    this.suggestions++
    const near = this.suggestions <= MAX_SUGGESTIONS ? suggest(name, this.names()) : undefined
    // db.port is no slip for db.host, though few of their letters differ.
    const [ours, theirs = []] = [name.split('.'), near?.split('.')]
    const isSlip =
      ours.length !== theirs.length ||
      ours.every((each, at) => suggest(each, theirs.slice(at, at + 1)) !== undefined)
    return isSlip ? didYouMean(near) : ''
  }

  /** Whether its name or its source says that it is a secret. */
  holdsSecret(name: string): boolean {
    return this.isSecretName(name) || !!this.find(name)?.isSecret
  }

  /** Names the variable that would set it, if variables count. */
  variableHint(name: string): string {
    const { variablePrefix } = this.syntax
    const variable = variableFor(name, variablePrefix ?? '')
    return variablePrefix === undefined || !variable ? '' : ` Its variable is ${variable}.`
  }

  /** Whether the name says that its value is a secret. */
  isSecretName(name: string): boolean {
    return isSecretName(name, this.secrets)
  }

  /** Resolves the placeholders in text that is no setting. */
  resolve(text: string, origin = ''): Resolved {
    return this.valueOf({ name: '', text, origin })
  }

  /** A setting's value. Throws for a cycle or an unresolved placeholder. */
  valueOf(setting: Setting, chain: Chain = [], depth = 0): Resolved {
    const { outer } = this.syntax
    const known =
      outer?.find(setting.name) === setting ? outer.valueOf(setting) : this.resolved.get(setting)
    if (known) return known
    if (setting.failure) throw setting.failure
    const within = [...chain, setting]
    if (chain.includes(setting)) this.failCycle(within)
    const { text, isSecret } =
      setting.syntax === 'literal' || !setting.text.includes(this.syntax.prefix ?? '${')
        ? { text: setting.text, isSecret: false }
        : this.expand(setting.text, within, depth)
    if (setting.name !== '' && text !== setting.text) this.noteExpansion(text, within)
    const isMarked = !!setting.isSecret || this.isSecretName(setting.name)
    const result = { text, isSecret: isSecret || isMarked || hasCredentials(text) }
    if (setting.name !== '') this.resolved.set(setting, result)
    return result
  }

  /** A binder makes an object of each item of a list, so a comma counts as many characters. */
  private noteExpansion(text: string, chain: Chain): void {
    if (this.expanded <= MAX_IN_ALL)
      this.expanded += text.length + 250 * (text.split(/[,{]/, MAX_IN_ALL / 250).length - 1)
    if (this.expanded > MAX_IN_ALL)
      this.fail(chain, 'The placeholders of all settings together expand to too much text.')
  }

  private expand(template: string, chain: Chain, depth: number): Resolved {
    if (depth > MAX_NESTING)
      this.fail(chain.slice(0, 1), `Placeholders nest deeper than ${MAX_NESTING}.`)
    let text = ''
    let isSecret = false
    for (const part of parseTemplate(template, this.syntax)) {
      const value: Resolved =
        typeof part === 'string' ? { text: part, isSecret } : this.fill(part, chain, depth + 1)
      text += value.text
      isSecret ||= value.isSecret
      if (text.length > MAX_EXPANSION && text !== template)
        this.fail(chain, 'Placeholders expand to more than 4 million characters.')
    }
    return { text, isSecret }
  }

  private fill(
    { inside, name: nameTemplate, fallback }: Placeholder,
    chain: Chain,
    depth: number,
  ): Resolved {
    // A name may itself hold the separator, and such a name wins over a default.
    const whole = fallback === undefined ? undefined : this.find(inside)
    if (whole) return this.valueOf(whole, chain, depth)
    const isShell = chain.at(-1)?.syntax === 'shell' && this.syntax.separator === undefined
    const operation = isShell ? shellOperation(inside) : undefined
    if (operation && (operation.countsEmpty || !this.find(nameTemplate)))
      return this.operate(operation, chain, depth)
    const name = this.expand(nameTemplate, chain, depth)
    const value =
      this.lookUp(name.text, chain, depth, fallback !== undefined) ??
      (fallback === undefined ? undefined : this.expand(fallback, chain, depth))
    if (value)
      return {
        text: value.text,
        isSecret: value.isSecret || name.isSecret || this.isSecretName(name.text),
      }

    const { isLenient, prefix = '${', suffix = '}' } = this.syntax
    if (isLenient) return { text: prefix + inside + suffix, isSecret: false }

    // In a secret such as pa${ss}word, what looks like a name may be a part of the secret.
    const { name: holder, text } = chain.at(-1) as Setting
    const secret = this.isSecretName(holder) ? text : passwordIn(text)
    if (secret?.includes(inside) && parseTemplate(secret, this.syntax).length > 1)
      this.fail(
        chain,
        `Setting '${holder}' holds a placeholder that is not set. Set it, or escape it as $\${.`,
      )
    const shown = name.isSecret ? HIDDEN : name.text
    const hint = (name.isSecret ? '' : this.hint(shown)) || ' Set it, or give it a default.'
    this.fail(chain, `The placeholder '${shown}' is not set.${hint}`, shown)
  }

  /**
   * The value that a placeholder names. One that names its own setting, as in `port: ${PORT:8080}`,
   * means the variable that the setting hides, or else its default.
   */
  private lookUp(
    name: string,
    chain: Chain,
    depth: number,
    hasDefault: boolean,
  ): Resolved | undefined {
    const holder = chain.at(-1) as Setting
    const found = this.settingFor(name, holder)
    if (!found) return undefined
    const isRespelled = found.name !== name
    if (found === holder) return hasDefault || isRespelled ? undefined : this.valueOf(found, chain)
    try {
      return this.valueOf(found, chain, depth)
    } catch (error) {
      if (hasDefault && isRespelled && this.cycles.has(error as object)) return undefined
      throw error
    }
  }

  private settingFor(name: string, holder: Setting): Setting | undefined {
    const found = this.among(this.layers, name, holder)
    const isVariable = holder.syntax === 'shell' || isVariableName(name)
    if (!isVariable || (found && found !== holder)) return found
    return this.among(this.syntax.shell ?? [], name, holder) ?? found
  }

  private among(layers: readonly Layer[], name: string, holder: Setting): Setting | undefined {
    const spelled = (layer: Layer): Setting[] =>
      layer.find(name)?.name === holder.name ? layer.tree.find(name) : []
    const own = layers.findIndex((layer) => spelled(layer).includes(holder))
    if (own < 0) return layers.find((layer) => layer.find(name))?.find(name)
    const weaker = layers.slice(own + 1).filter(({ source }) => source.kind === 'variables')
    const all = holder.syntax === 'shell' ? spelled(layers[own] as Layer) : []
    return (
      all[all.indexOf(holder) + 1] ?? weaker.find((layer) => layer.find(name))?.find(name) ?? holder
    )
  }

  private operate(
    { name, operator, countsEmpty, word }: ShellOperation,
    chain: Chain,
    depth: number,
  ): Resolved {
    const found = this.lookUp(name, chain, depth, true)
    const value = countsEmpty && found?.text === '' ? undefined : found
    if (operator === '+') return this.expand(value ? word : '', chain, depth)
    if (value) return value
    if (operator !== '?') {
      const { text, isSecret } = this.expand(word, chain, depth)
      return { text, isSecret: isSecret || this.isSecretName(name) }
    }
    const advice = word === '' ? '. Set it.' : `: ${word}`
    this.fail(chain, `The variable '${name}' is ${found ? 'empty' : 'not set'}${advice}`, name)
  }

  private failCycle(chain: Chain): never {
    try {
      this.fail(chain, `Setting '${chain.at(-1)?.name}' refers to itself.`)
    } catch (error) {
      this.cycles.add(error as object)
      throw error
    }
  }

  private fail(chain: Chain, reason: string, last?: string): never {
    const names = [...chain.map(({ name }) => name), last].filter(Boolean)
    refuse(
      undefined,
      names.length > 1 ? `${reason}\n  ${names.join(' → ')}` : reason,
      chain.at(-1)?.origin || undefined,
    )
  }
}
