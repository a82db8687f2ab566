// What web frameworks read from an error, to answer with another status than 500.
import type { HaricotError } from './error.js'

/** The status that the error asks for, as Express and Fastify would read it. */
export function statusOf(error: unknown): number | undefined {
  const { status, statusCode } = Object(error) as Record<string, number>
  return [statusCode, status].find(
    (each = 0) => Number.isInteger(each) && each >= 400 && each < 600,
  )
}

/** Gives the error of a failed factory or listener the status of its cause, and Hono's way to answer. */
export function withStatus(error: HaricotError): HaricotError {
  const status = statusOf(error.cause)
  if (status === undefined) return error
  const cause = error.cause as { headers?: unknown; getResponse?: () => unknown }
  const forHono = cause.getResponse && { getResponse: () => cause.getResponse?.() }
  return Object.assign(error, { status, statusCode: status, headers: cause.headers }, forHono)
}
