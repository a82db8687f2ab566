// Reads the body of an XML file, in which the class `Plain` is known.
import { start } from 'haricot'
import { textResource } from 'haricot/node'
import { readXml } from 'haricot/xml'
import { rejection } from './helpers.js'

export const SPRING = 'http://www.springframework.org/schema/'
const namespaces = ['p', 'c', 'util', 'context', 'aop', 'tx', 'jee']
  .map((name) => `xmlns:${name}="${SPRING}${name}"`)
  .join(' ')
export const xml = (body) => `<beans xmlns="${SPRING}beans" ${namespaces}>\n${body}</beans>`

export class Plain {
  constructor(...args) {
    this.args = args
  }
  open() {}
}
export const read = (body, options) =>
  readXml(textResource(xml(body), 'b.xml'), {
    env: {},
    ...options,
    classes: { Plain, ...options?.classes },
  })
export const started = async (body, options) => start(await read(body, options))
export const faults = async (body, options) =>
  (await rejection(read(body, options))).problems.map(({ origin, reason }) => `${origin} ${reason}`)
