// Java's DecimalFormat patterns, such as `#,##0.00`.

const AFFIX = "((?:'[^']*'|[^#0,.;'])*)"
const SUBPATTERN = `${AFFIX}([#,]*[0,]*)(?:\\.(0*)(#*))?${AFFIX}`
const PATTERN = new RegExp(`^${SUBPATTERN}(?:;${SUBPATTERN})?$`)

/** The digits before and after the point. Java rounds a tie to even, and the exact binary value says what is one. */
function digitsOf(value: number | bigint, most: number): [whole: string, fraction: string] {
  const isTie = typeof value === 'number' && new RegExp(`\\.\\d{${most}}5$`).test(String(value))
  const options = {
    useGrouping: false,
    maximumFractionDigits: most,
    roundingMode: 'halfEven',
  } as const
  const text = new Intl.NumberFormat('en', options).format(
    isTie ? (value.toFixed(100) as never) : value,
  )
  const [whole = '', fraction = ''] = text.replace('-', '').split('.')
  return [whole.replace(/^0$/, ''), fraction]
}

function symbolsOf(locale: string): (type: Intl.NumberFormatPartTypes) => string {
  const options = { style: 'percent', minimumFractionDigits: 1 } as const
  const parts = new Intl.NumberFormat(locale, options).formatToParts(-12345.678)
  return (type) => parts.find((part) => part.type === type)?.value ?? ''
}

export function numberPattern(pattern: string, locale: string): (value: unknown) => string {
  const match = PATTERN.exec(pattern)
  const [, prefix = '', whole = '', zeros = '', hashes = '', suffix = ''] = match ?? []
  const marks = pattern.replace(/'[^']*'/g, '')
  if (!match || !/[#0]/.test(marks) || marks.includes('¤') || zeros.length + hashes.length > 20)
    throw new Error(
      `the number pattern '${pattern}' is not supported. Use a skeleton such as ::currency/EUR.`,
    )

  const symbol = symbolsOf(locale)
  const affix = (text: string): string =>
    text.replace(/('(?:[^']|'')*')|[%-]/g, (mark, quoted?: string) =>
      quoted
        ? quoted.slice(1, -1).replaceAll("''", "'") || "'"
        : symbol(mark === '%' ? 'percentSign' : 'minusSign'),
    )
  const hasNegative = match[6] !== undefined && (match[6] !== prefix || match[10] !== suffix)
  const [minusPrefix, minusSuffix = ''] = hasNegative
    ? [match[6], match[10]]
    : [`-${prefix}`, suffix]
  const factor = marks.includes('%') ? 100 : marks.includes('‰') ? 1000 : 1
  const group = whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0
  // In a pattern with a point and no 0 at all, Java takes the # beside the point for one.
  const lacksZero = marks.includes('.') && !marks.includes('0')
  const leastWhole = lacksZero && whole !== '' ? 1 : whole.replace(/[^0]/g, '').length
  const leastFraction = lacksZero && whole === '' ? 1 : zeros.length
  const digit = new Intl.NumberFormat(locale)

  return (value) => {
    if (typeof value !== 'bigint' && !Number.isFinite(value))
      throw new Error(`'${pattern}' needs a number.`)
    const scaled = typeof value === 'bigint' ? value * BigInt(factor) : (value as number) * factor
    const [before, after] = digitsOf(scaled, zeros.length + hashes.length)
    const fraction = after.padEnd(leastFraction, '0')
    const padded = before.padStart(fraction === '' ? Math.max(leastWhole, 1) : leastWhole, '0')
    const grouped =
      group > 0
        ? padded.replace(new RegExp(`\\B(?=(\\d{${group}})+$)`, 'g'), symbol('group'))
        : padded
    const hasPoint = fraction !== '' || (match[3] === '' && hashes === '')
    const number = (grouped + (hasPoint ? symbol('decimal') : '') + fraction).replace(
      /\d/g,
      (each) => digit.format(Number(each)),
    )
    const isNegative = scaled < 0 || Object.is(scaled, -0)
    return isNegative
      ? affix(minusPrefix ?? '') + number + affix(minusSuffix)
      : affix(prefix) + number + affix(suffix)
  }
}
