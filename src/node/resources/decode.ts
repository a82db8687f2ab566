// Turns a file's bytes into text, in the encoding that it has.
import { refuse } from '../../errors/error.js'

export const lineAt = (text: string, offset: number): number =>
  text.slice(0, offset).split(/\r\n?|\n/).length

/** Streaming, because Node 20 otherwise reads Windows-1252 as Latin-1 and loses the euro sign. */
function decodeAs(encoding: string, bytes: Uint8Array, fatal: boolean): string {
  const decoder = new TextDecoder(encoding, { fatal })
  return decoder.decode(bytes, { stream: true }) + decoder.decode()
}

/** The encoding that a byte-order mark, or the zeros of UTF-16, give away. */
function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if ((c === 0 && d === 0 && (a === 0xff || b === 0)) || (a === 0 && b === 0)) return 'utf-32'
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8'
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le'
  return (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : undefined
}

/** What a code page does not make by chance, so that a file which has it is a mixture. */
const LATIN_IN_UTF8 = /[\xa0-\xff\u2010-\u2026€]/

/** Whole words of bytes, some of them rare in Western text, are Cyrillic, Greek or the like. */
const isOtherAlphabet = (text: string): boolean =>
  (text.match(/[^\0-\x7f]{4,}/g) ?? []).some((run) =>
    /[^äöüßéèêëàâçñáíóúîïôùûåøæÄÖÜÉÈÀÁÇÑÅØÆ€£¥§°©®µ¿¡„“”‘’«»–—…\xa0]/.test(run),
  )

/** A file's text: by its byte-order mark, else as `declared`, else UTF-8, else Windows-1252. */
export function decodeText(bytes: Uint8Array, file: string, declared?: string): string {
  const known = markedEncoding(bytes) ?? declared
  const encoding = known ?? 'utf-8'
  try {
    return decodeAs(encoding, bytes, true)
  } catch (error) {
    if (error instanceof RangeError)
      refuse(undefined, `The encoding ${encoding} cannot be read. Save the file as UTF-8.`, file)
  }
  const damaged = decodeAs(encoding, bytes, false)
  const western = decodeAs('windows-1252', bytes, false)
  if (!known && !LATIN_IN_UTF8.test(damaged) && !isOtherAlphabet(western)) return western
  const origin = `${file}:${lineAt(damaged, damaged.indexOf('\ufffd'))}`
  refuse(
    undefined,
    `This line is not valid ${encoding}. Save the file as UTF-8, or give its encoding.`,
    origin,
  )
}
