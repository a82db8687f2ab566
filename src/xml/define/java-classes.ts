// Java's own classes, which need no entry. A bean of one is what its `valueOf` gives.
import type { ClassEntry } from '../options.js'
import { convert, exactText, isTooLong, javaType, type Wanted } from './convert.js'

const limits = (bits: number): object => ({
  MIN_VALUE: -(2 ** (bits - 1)),
  MAX_VALUE: 2 ** (bits - 1) - 1,
})
const wholeOf = (value: unknown): unknown => (isTooLong(String(value)) ? value : Number(value))
const REAL = { NaN, POSITIVE_INFINITY: Infinity, NEGATIVE_INFINITY: -Infinity }

const CLASSES: Readonly<Record<string, object>> = {
  'java.lang.String': { valueOf: (value: unknown = '') => exactText(value) },
  'java.lang.Character': { valueOf: String },
  'java.lang.Boolean': {
    valueOf: (value: unknown) => String(value).toLowerCase() === 'true',
    TRUE: true,
    FALSE: false,
  },
  'java.lang.Byte': { valueOf: wholeOf, ...limits(8) },
  'java.lang.Short': { valueOf: wholeOf, ...limits(16) },
  'java.lang.Integer': { valueOf: wholeOf, ...limits(32) },
  'java.lang.Long': { valueOf: wholeOf, ...limits(64) },
  'java.lang.Double': { valueOf: Number, ...REAL, MIN_VALUE: 5e-324, MAX_VALUE: Number.MAX_VALUE },
  'java.lang.Float': { valueOf: Number, ...REAL, MIN_VALUE: 1.4e-45, MAX_VALUE: 3.4028235e38 },
  'java.lang.Math': { PI: Math.PI, E: Math.E },
  'java.util.Arrays': { asList: (...items: unknown[]) => items.flat() },
  'java.util.Collections': {
    EMPTY_LIST: Object.freeze([]),
    get EMPTY_SET() {
      return new Set()
    },
    get EMPTY_MAP() {
      return new Map()
    },
    emptyList: () => [],
    emptySet: () => new Set(),
    emptyMap: () => new Map(),
  },
}

export const isSorted = (className = ''): boolean =>
  /(?:^|\.)(?:Tree|Sorted|Navigable|ConcurrentSkipList|Priority)\w*$/.test(className)

/** A new collection with the items of its argument. One that is a number is only a capacity. */
function copying(wanted: Wanted): (source?: unknown) => unknown {
  const isKeyed = wanted.kind === 'map' || wanted.kind === 'record'
  return (source = 0) => {
    const isCapacity =
      /^(?:number|string)$/.test(typeof source) && /^\s*\d+\s*$/.test(source as string)
    const items = convert(isCapacity ? (isKeyed ? {} : []) : source, {
      kind: isKeyed ? 'map' : 'list',
    }) as []
    return convert(isKeyed ? new Map(items) : [...items], wanted)
  }
}

export function javaEntry(className: string): ClassEntry | undefined {
  if (Object.hasOwn(CLASSES, className)) return { class: CLASSES[className] as object }
  const wanted =
    className.startsWith('java.util.') && !isSorted(className) ? javaType(className) : undefined
  return wanted && { class: { valueOf: copying(wanted) } }
}
