// Java's SimpleDateFormat patterns, such as `yyyy-MM-dd HH:mm`, in the time zone of the process.

type Field = (date: Date) => string

const dayOfYear = (date: Date): number =>
  (Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) -
    Date.UTC(date.getFullYear(), 0, 0)) /
  864e5

const NUMBERS: Readonly<Record<string, (date: Date) => number>> = {
  y: (date) => date.getFullYear(),
  M: (date) => date.getMonth() + 1,
  L: (date) => date.getMonth() + 1,
  d: (date) => date.getDate(),
  D: dayOfYear,
  u: (date) => date.getDay() || 7,
  H: (date) => date.getHours(),
  k: (date) => date.getHours() || 24,
  K: (date) => date.getHours() % 12,
  h: (date) => date.getHours() % 12 || 12,
  m: (date) => date.getMinutes(),
  s: (date) => date.getSeconds(),
  S: (date) => date.getMilliseconds(),
}

/** `Z` is `+0100`. `X`, `XX` and `XXX` are `+01`, `+0100` and `+01:00`, or `Z` for UTC. */
function offset(date: Date, letters: string): string {
  const minutes = -date.getTimezoneOffset()
  if (minutes === 0 && letters.startsWith('X')) return 'Z'
  const two = (number: number): string => String(Math.trunc(number)).padStart(2, '0')
  const rest = letters === 'X' ? '' : (letters === 'XXX' ? ':' : '') + two(Math.abs(minutes) % 60)
  return (minutes < 0 ? '-' : '+') + two(Math.abs(minutes) / 60) + rest
}

function fieldOf(letters: string, locale: string, isAlone: boolean): Field | undefined {
  const [letter = ''] = letters
  const width = letters.length > 3 ? 'long' : 'short'
  const formatOf = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
    new Intl.DateTimeFormat(locale, { calendar: 'gregory', ...options })
  const part = (type: string, options: Intl.DateTimeFormatOptions): Field => {
    const format = formatOf(options)
    return (date) => format.formatToParts(date).find((each) => each.type === type)?.value ?? ''
  }
  if ('ML'.includes(letter) && letters.length > 2) {
    // Beside a day, some languages decline the month, and others give it as a number and a sign.
    const [alone, inDate] = [
      formatOf({ month: width }),
      part('month', { month: width, day: 'numeric' }),
    ]
    return (date) =>
      letter === 'L' || isAlone || /^\d+$/.test(inDate(date)) ? alone.format(date) : inDate(date)
  }
  if (letter === 'E') return part('weekday', { weekday: width, month: 'long', day: 'numeric' })
  if (letter === 'a') return part('dayPeriod', { hour: 'numeric', hour12: true })
  if (letter === 'G') return part('era', { era: 'short' })
  if (letter === 'z') return part('timeZoneName', { timeZoneName: width })
  if (/^(?:Z+|X{1,3})$/.test(letters)) return (date) => offset(date, letters)
  const numberOf = NUMBERS[letter]
  if (!numberOf) return undefined
  const format = new Intl.NumberFormat(locale, {
    useGrouping: false,
    minimumIntegerDigits: letters.length,
  })
  return (date) => format.format(letters === 'yy' ? numberOf(date) % 100 : numberOf(date))
}

export function datePattern(pattern: string, locale: string): (value: unknown) => string {
  const tokens = pattern.match(/'(?:[^']|'')*'|([a-zA-Z])\1*|[^a-zA-Z']+|'/g) ?? []
  const fields = tokens.map((token): Field => {
    if (!/^[a-zA-Z]|^'$/.test(token)) {
      const text = token.startsWith("'") ? token.slice(1, -1).replaceAll("''", "'") || "'" : token
      return () => text
    }
    const field = fieldOf(token, locale, tokens.length === 1)
    if (field) return field
    throw new Error(
      `'${token}' in the date pattern '${pattern}' is not supported. Leave it out, or quote it.`,
    )
  })
  return (value) => {
    const date = typeof value === 'number' ? new Date(value) : value
    if (!(date instanceof Date) || Number.isNaN(date.getTime()))
      throw new Error(`'${pattern}' needs a date.`)
    return fields.map((field) => field(date)).join('')
  }
}
