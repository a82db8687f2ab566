// Runs a Standard Schema.
import { messageOf } from '../../errors/render.js'
import type { Check, Complaint } from './shape.js'

/** A schema of zod, valibot or any other library that follows standardschema.dev. */
export interface StandardSchema<T = unknown> {
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown
    readonly types?: { readonly output: T } | undefined
  }
}

interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[]
  /** zod's and valibot's ways to say that the type is wrong, and not the value. */
  readonly code?: string
  readonly kind?: string
  /** The limits, as valibot, arktype and zod 3 give them. */
  readonly expected?: string | null
  readonly options?: readonly string[]
  readonly errors?: readonly Issue[]
}

interface Outcome {
  readonly value?: unknown
  readonly issues?: readonly Issue[] | undefined
}

type SafeParse = (input: unknown) => { readonly data?: unknown; readonly error?: Outcome }

export const vendorOf = (schema: StandardSchema): unknown =>
  (schema['~standard'] as { vendor?: unknown }).vendor

const ASYNCHRONOUS: Complaint = {
  path: [],
  expected: 'its schema is asynchronous, but settings are bound synchronously',
  isOfSchema: true,
}

/** A library's own message, built anew where that quotes the value. Undefined for any other. */
function fromLimits({ message, code, kind, expected, options, errors }: Issue): string | undefined {
  if (code === 'invalid_enum_value' && message.startsWith('Invalid enum value'))
    return `expected one of ${options?.join(', ')}`
  if (kind) {
    const label = /^Invalid [\w -]+(?=: (?:Expected .* but r|R)eceived )/s.exec(message)?.[0]
    return label && (expected ? `${label}: Expected ${expected}` : label)
  }
  if (code === 'union' && errors)
    return errors
      .map((each) =>
        [...(each.path ?? []).slice(-1), fromLimits(each) ?? 'is not valid'].map(String).join(' '),
      )
      .join(' or ')
  return expected && message.includes(`must be ${expected}`) ? `must be ${expected}` : undefined
}

/** zod 4 says only "Invalid input" of a union, and has each branch's complaints below that. */
function ownMessage({ code, message, errors = [] }: Issue): string {
  const ofBranches = code === 'invalid_union' && message === 'Invalid input' ? errors.flat() : []
  const whole = ofBranches.filter(({ path }) => path?.length === 0).map((each) => each.message)
  return [...new Set(whole)].join(', or ').replaceAll(' or Invalid input:', ' or') || message
}

function complaintOf(issue: Issue): Complaint {
  const path = Array.from(issue.path ?? [], (step) => {
    const key = typeof step === 'object' ? step.key : step
    return typeof key === 'number' ? key : String(key)
  })
  const expected = fromLimits(issue)
  const isWrongType = issue.code === 'invalid_type' || issue.kind === 'schema'
  return { path, expected, message: expected ? undefined : ownMessage(issue), isWrongType }
}

/** zod's standard face hides what a transform throws in a promise. */
function validate(schema: StandardSchema & { safeParse?: SafeParse }, input: unknown): unknown {
  if (vendorOf(schema) !== 'zod' || !schema.safeParse) return schema['~standard'].validate(input)
  const { data, error } = schema.safeParse(input)
  return { value: data, issues: error?.issues }
}

export const checkWith =
  (schema: StandardSchema): Check =>
  (input) => {
    try {
      const outcome = validate(schema, input)
      if (outcome instanceof Promise) {
        outcome.catch(() => undefined)
        return { complaints: [ASYNCHRONOUS] }
      }
      const { value, issues = [] } = outcome as Outcome
      return { value, complaints: Array.from(issues, complaintOf) }
    } catch (error) {
      const message = messageOf(error)
      const isAsync = vendorOf(schema) === 'zod' && message.includes('during synchronous parse')
      return { complaints: [isAsync ? ASYNCHRONOUS : { path: [], message, isThrown: true }] }
    }
  }
