// Recognises what frameworks throw to answer with a redirect, which is no failure of the request.

interface Thrown {
  readonly digest?: unknown
  readonly status?: unknown
  readonly location?: unknown
  readonly getResponse?: unknown
}

/** An SDK's error may have an upstream's status of 3xx too, so the status alone does not count. */
export function isRedirect(thrown: unknown): boolean {
  const { digest, status, location, getResponse } = Object(thrown) as Thrown
  const isFromNext = typeof digest === 'string' && digest.startsWith('NEXT_REDIRECT;')
  const isFromReactRouter = thrown instanceof Response
  const isFromSvelteKit = typeof location === 'string' && !(thrown instanceof Error)
  const isFromHono = typeof getResponse === 'function'
  const hasRedirectStatus = typeof status === 'number' && status >= 300 && status < 400
  return isFromNext || (hasRedirectStatus && (isFromReactRouter || isFromSvelteKit || isFromHono))
}
