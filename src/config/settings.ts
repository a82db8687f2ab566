import { refuse } from '../errors/error.js'
import { didYouMean } from '../errors/render.js'
import { MAX_SUGGESTIONS, suggest } from '../errors/suggest.js'
import { canonical, type Layer } from './layer.js'
import { parseTemplate, type Placeholder, type PlaceholderSyntax } from './placeholder.js'
import { hasCredentials, hasSecretName, HIDDEN, passwordIn } from './secrets.js'
import { MAX_NESTING, type Setting } from './source.js'

const MAX_EXPANSION = 2 ** 22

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
}

/** The settings being resolved, outermost first. Text that is no setting has an empty name. */
type Chain = readonly Setting[]

/** The layers of an environment, and the resolution of placeholders over them. */
export class Settings {
  /** The one that wins comes first. */
  readonly layers: readonly Layer[]
  private readonly syntax: Rules
  private readonly secrets: readonly (string | RegExp)[]
  private readonly resolved = new Map<Setting, Resolved>()
  private suggestions = 0

  constructor(layers: readonly Layer[], syntax: Rules, secrets: readonly (string | RegExp)[]) {
    this.layers = layers
    this.syntax = syntax
    this.secrets = secrets
  }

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
    const near = this.suggestions++ < MAX_SUGGESTIONS ? suggest(name, this.names()) : undefined
    // db.port is no slip for db.host, though few of their letters differ.
    const [ours, theirs = []] = [name.split('.'), near?.split('.')]
    const isSlip =
      ours.length !== theirs.length ||
      ours.every((each, at) => suggest(each, theirs.slice(at, at + 1)) !== undefined)
    return isSlip ? didYouMean(near) : ''
  }

  /** Whether the name says that its value is a secret. A marked name covers all below it. */
  isSecretName(name: string): boolean {
    const words = (text: string): string => canonical(text).toLowerCase().replace(/[.-]/g, '')
    const dashed = canonical(name)
    const spellings = [
      name,
      dashed,
      dashed.replaceAll('-', '.'),
      dashed.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
    ]
    return (
      hasSecretName(name) ||
      this.secrets.some((each) =>
        typeof each === 'string'
          ? words(name).startsWith(words(each))
          : spellings.some((spelling) => spelling.search(each) >= 0),
      )
    )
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
    const within = [...chain, setting]
    if (chain.includes(setting)) this.fail(within, `Setting '${setting.name}' refers to itself.`)
    const { text, isSecret } = this.expand(setting.text, within, depth)
    const result = {
      text,
      isSecret: isSecret || this.isSecretName(setting.name) || hasCredentials(text),
    }
    if (setting.name !== '') this.resolved.set(setting, result)
    return result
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
    const name = this.expand(nameTemplate, chain, depth)
    const setting = this.find(name.text)
    const value = setting
      ? this.valueOf(setting, chain, depth)
      : fallback === undefined
        ? undefined
        : this.expand(fallback, chain, depth)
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

  private fail(chain: Chain, reason: string, last?: string): never {
    const names = [...chain.map(({ name }) => name), last].filter(Boolean)
    refuse(
      undefined,
      names.length > 1 ? `${reason}\n  ${names.join(' → ')}` : reason,
      chain.at(-1)?.origin || undefined,
    )
  }
}
