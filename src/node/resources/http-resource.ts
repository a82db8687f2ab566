// A resource that is fetched over HTTP.
import { unescape } from 'node:querystring'
import { withoutCredentials } from '../../config/secrets.js'
import { refuse } from '../../errors/error.js'
import { defineResource, NOT_FOUND, type Resource } from './resource.js'

/** `timeout` covers a whole request, the body included. */
export function httpResource(url: URL, timeout = 10_000, maxBytes?: number): Resource {
  const description = withoutCredentials(url.href)
  const fail = (error: unknown): never => {
    // The messages of fetch may quote the URL, so only a code is passed on.
    const { name, cause } = error as Error & { cause?: { code?: string } }
    const reason =
      name === 'TimeoutError' ? `it took longer than ${timeout} ms` : (cause?.code ?? name)
    refuse(undefined, `The request failed: ${reason}.`, description)
  }
  const request = async (method: string): Promise<Response | undefined> => {
    const bare = Object.assign(new URL(url), { username: '', password: '' })
    const user = unescape(`${url.username}:${url.password}`)
    const headers =
      user === ':' ? undefined : { authorization: `Basic ${Buffer.from(user).toString('base64')}` }
    const response = await fetch(bare, {
      method,
      headers,
      signal: AbortSignal.timeout(timeout),
    }).catch(fail)
    if (response.ok) return response
    await response.body?.cancel()
    // Not every server routes HEAD, and a signed URL is good for one method only.
    if (method === 'HEAD') return request('GET')
    if (response.status === 404 || response.status === 410) return undefined
    refuse(undefined, `The server answered ${response.status}.`, description)
  }

  return defineResource(
    {
      description,
      async stat() {
        const response = await request('HEAD')
        await response?.body?.cancel()
        if (!response) return undefined
        const { headers } = response
        const length = headers.has('content-encoding') ? null : headers.get('content-length')
        const modified = headers.get('last-modified')
        return {
          size: length === null ? undefined : Number(length),
          lastModified: modified === null ? undefined : new Date(modified),
        }
      },
      async *chunks() {
        const { body } = (await request('GET')) ?? refuse(undefined, NOT_FOUND, description)
        try {
          if (body) yield* body as AsyncIterable<Uint8Array>
        } catch (error) {
          fail(error)
        }
      },
      relative: (path) =>
        httpResource(new URL(path.replace(/^[/\\]+/, ''), url), timeout, maxBytes),
    },
    maxBytes,
  )
}
