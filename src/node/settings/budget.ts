// How much the files of one load may hold, so that reading and binding them fits in the heap.
import { settingAt, type Setting } from '../../config/source.js'
import { refuse } from '../../errors/error.js'

/** The bytes that a parser needs for each thing, until it has read the file. */
const WHILE_PARSING = {
  character: 2,
  /** A line or an escape. */
  mark: 100,
  /** YAML's parser keeps each token, and builds quoted text letter by letter. */
  token: 160,
  quotedCharacter: 40,
  document: 1000,
}

/** The bytes for each thing in a setting, with what a binder makes of it. */
const ONCE_READ = { setting: 1200, namePart: 400, character: 2, placeholder: 150 }

/** What fits in a heap of 256 MB. Only beyond that is the real heap asked for, which takes loading a module. */
const ALWAYS_FITS = 160 * 2 ** 20

const halfTheHeap = (): number =>
  (process.getBuiltinModule?.('node:v8')?.getHeapStatistics().heap_size_limit ?? 0) / 2

function countOf(pattern: RegExp, text: string): number {
  let count = 0
  while (pattern.test(text)) count++
  return count
}

export class Budget {
  private limit = ALWAYS_FITS
  private parsing = 0
  private read = 0

  /** Before a parser sees the text. */
  beginFile(text: string, origin: string): void {
    this.parsing = 0
    this.spend('character', text.length, origin)
    this.spend('mark', countOf(/[\n\r\\]/g, text), origin)
  }

  spend(thing: keyof typeof WHILE_PARSING, count: number, origin: string): void {
    this.parsing += WHILE_PARSING[thing] * count
    this.check(this.parsing + this.read / 4, origin)
  }

  spendOnSetting({ name, text, origin }: Setting): void {
    const { setting, namePart, character, placeholder } = ONCE_READ
    // Each item of a list in the text may become a setting of its own.
    this.read +=
      setting * (1 + countOf(/,|(?<!\$)\{/g, text)) + character * (2 * name.length + text.length)
    this.read += namePart * countOf(/[.[_\uffff]/g, name) + placeholder * countOf(/\$\{/g, text)
    this.check(this.read, origin)
  }

  /** For nested data, where a short file may stand for many long names. */
  settingAt(...[name, text, origin, type]: Parameters<typeof settingAt>): Setting {
    this.spendOnSetting({ name, text, origin })
    return settingAt(name, text, origin, type)
  }

  private check(spent: number, origin: string): void {
    const reason =
      'The files hold more than fits in memory. Leave some out, or raise --max-old-space-size.'
    if (spent > this.limit) this.limit = Math.max(this.limit, halfTheHeap())
    if (spent > this.limit) refuse(undefined, reason, origin)
  }
}
