// What every kind of resource can do, given the basics of that kind.
import { refuse, HaricotError } from '../../errors/error.js'
import { messageOf } from '../../errors/render.js'
import { decodeText } from './decode.js'

/** Something that can be read, wherever it is. */
export interface Resource {
  /** Names it in errors, and ends in its file name. It holds no credentials. */
  readonly description: string
  exists(): Promise<boolean>
  /** A fresh stream. It has no size limit. */
  stream(): ReadableStream<Uint8Array>
  bytes(): Promise<Uint8Array>
  /** Decoded by its byte-order mark, else the encoding, else as UTF-8, else as Windows-1252. */
  text(encoding?: string): Promise<string>
  size(): Promise<number>
  lastModified(): Promise<Date | undefined>
  /** The resource at that path, from this one's folder. */
  relative(path: string): Resource
  /** The resources that match a pattern, from this one's folder. */
  glob(pattern: string): Promise<Resource[]>
}

/** What a kind of resource must be able to do; `defineResource` derives the rest. */
export interface ResourceBasics {
  readonly description: string
  /** Undefined if it does not exist. */
  stat(): Promise<{ readonly size?: number; readonly lastModified?: Date } | undefined>
  chunks(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>
  relative?(path: string): Resource
  glob?(pattern: string): Promise<Resource[]>
}

const MAX_BYTES = 32 * 2 ** 20

/** Makes a resource, as for a scheme of one's own. Reading more than `maxBytes` at once is refused. */
export function defineResource(basics: ResourceBasics, maxBytes: number = MAX_BYTES): Resource {
  const { description } = basics
  const fail = (error: unknown): never => {
    if (error instanceof HaricotError) throw error
    const isAbsent = (error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT'
    refuse(undefined, isAbsent ? NOT_FOUND : `It cannot be read: ${messageOf(error)}`, description)
  }
  const stat = async (): Promise<Awaited<ReturnType<ResourceBasics['stat']>>> =>
    basics.stat().catch(fail)
  const found = async (): Promise<{ size?: number; lastModified?: Date }> =>
    (await stat()) ?? refuse(undefined, NOT_FOUND, description)
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* basics.chunks()
    } catch (error) {
      fail(error)
    }
  }
  const bytes = async (): Promise<Uint8Array> => {
    const parts: Uint8Array[] = []
    let size = 0
    for await (const chunk of chunks()) {
      size += chunk.length
      if (size > maxBytes)
        refuse(
          undefined,
          `It is larger than ${maxBytes} bytes. Raise the option maxBytes if that is right.`,
          description,
        )
      parts.push(chunk)
    }
    return Buffer.concat(parts)
  }
  const unable = (what: string): never =>
    refuse(undefined, `It has no folder to find ${what} in.`, description)

  return Object.freeze({
    description,
    exists: async () => !!(await stat()),
    stream() {
      const source = chunks()
      const pull = async (
        controller: ReadableStreamDefaultController<Uint8Array>,
      ): Promise<void> => {
        const next = await source.next()
        if (next.done) controller.close()
        else controller.enqueue(next.value)
      }
      // Nothing is opened before the first read.
      return new ReadableStream<Uint8Array>(
        { pull, cancel: async () => void (await source.return(undefined)) },
        { highWaterMark: 0 },
      )
    },
    bytes,
    text: async (encoding?: string) => decodeText(await bytes(), description, encoding),
    size: async () => (await found()).size ?? (await bytes()).length,
    lastModified: async () => (await found()).lastModified,
    relative: (path: string) => basics.relative?.(path) ?? unable(`'${path}'`),
    glob: async (pattern: string) => basics.glob?.(pattern) ?? unable(`'${pattern}'`),
  })
}

export const NOT_FOUND = 'There is no such file. Check the path, or put optional: before it.'

/** Text in memory. The name's extension says what format it is. */
export function textResource(text: string, name: string): Resource {
  const bytes = new TextEncoder().encode(text)
  const resource = defineResource({
    description: name,
    stat: () => Promise.resolve({ size: bytes.length }),
    chunks: () => [bytes],
  })
  return Object.freeze({ ...resource, text: () => Promise.resolve(text.replace(/^\ufeff/, '')) })
}
