// Parses a file into elements that know their lines.
import { SaxesParser } from 'saxes'
import { MAX_NESTING } from '../../config/source.js'
import { refuse } from '../../errors/error.js'
import { decodeText } from '../../node/resources/decode.js'
import type { Resource } from '../../node/resources/resource.js'

/** An XML element, as a namespace handler gets it. */
export interface XmlElement {
  /** Spring's own namespaces get their usual prefix, whichever the file uses: `tx:advice`, `bean`. */
  readonly name: string
  readonly namespace: string
  /** Their names have prefixes in the same way. */
  readonly attributes: ReadonlyMap<string, string>
  readonly children: readonly XmlElement[]
  readonly text: string
  /** Its file and line. */
  readonly origin: string
}

const SPRING = /^https?:\/\/www\.springframework\.org\/schema\/(?:.*\/)?([^/]+)$/
const NOT_CONTENT =
  /^http:\/\/www\.w3\.org\/(?:2000\/xmlns\/|2001\/XMLSchema-instance|XML\/1998\/namespace)$/

function nameOf({ uri, prefix, local }: { uri: string; prefix: string; local: string }): string {
  const usual = SPRING.exec(uri)?.[1]
  if (uri === '' || usual === 'beans') return local
  // Another namespace must not pass for one of Spring's.
  return `${usual ?? (['', 'p', 'c', 'util', 'context', 'aop'].includes(prefix) ? uri : prefix)}:${local}`
}

async function textOf(resource: Resource): Promise<string> {
  const bytes = await resource.bytes()
  const head = Buffer.from(bytes.subarray(0, 200)).toString('latin1')
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(head)?.[1]
  // The declaration could be read as single bytes, so it is wrong if it says UTF-16.
  return decodeText(
    bytes,
    resource.description,
    declared && !/^utf-?16/i.test(declared) ? declared : undefined,
  )
}

/** The root element. A DOCTYPE is passed over, and no entity of the file's own is expanded. */
export async function parseXml(resource: Resource): Promise<XmlElement> {
  const parser = new SaxesParser({ xmlns: true })
  const here = (): string => `${resource.description}:${parser.line}`
  const top = { children: [] as XmlElement[], text: '' }
  const open = [top]
  const addText = (text: string): void => void ((open.at(-1) as typeof top).text += text)
  let origin = ''

  parser.on('error', ({ message }) => {
    // What follows a colon is quoted from the file.
    const reason = message
      .replace(/^\d+:\d+: /, '')
      .replace(/(?<!tag|prefix|attribute): .*|\.$/s, '')
    const hint = reason.includes('entity')
      ? ' Write & as &amp;. Entities of a DOCTYPE are never expanded.'
      : ''
    refuse(undefined, `This is not well-formed XML: ${reason.replace(/\.$/, '')}.${hint}`, here())
  })
  // The parser has read one character past the name, which may have been a line break.
  parser.on(
    'opentagstart',
    () => (origin = `${resource.description}:${parser.line - (parser.column === 0 ? 1 : 0)}`),
  )
  parser.on('opentag', (tag) => {
    if (open.length > MAX_NESTING)
      refuse(undefined, `This nests deeper than ${MAX_NESTING}.`, origin)
    const attributes = new Map<string, string>()
    for (const each of Object.values(tag.attributes))
      if (!NOT_CONTENT.test(each.uri)) attributes.set(nameOf(each), each.value)
    const element = {
      name: nameOf(tag),
      namespace: tag.uri,
      attributes,
      children: [],
      text: '',
      origin,
    }
    open.at(-1)?.children.push(element)
    open.push(element)
  })
  parser.on('closetag', () => open.pop())
  parser.on('text', addText)
  parser.on('cdata', addText)
  parser.write(await textOf(resource)).close()
  return top.children[0] as XmlElement
}
