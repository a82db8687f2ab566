// With `node --import`, makes a spec use other versions of the frameworks: VERSIONS='express=express-4.0'.
import { register } from 'node:module'
import { isMainThread } from 'node:worker_threads'

const aliases = new Map(process.env.VERSIONS.split(' ').map((each) => each.split('=')))

export function resolve(specifier, context, next) {
  const [name, ...rest] = specifier.split('/')
  const isFromSpec = !context.parentURL?.includes('node_modules')
  if (!aliases.has(name) || !isFromSpec) return next(specifier, context)
  return next([aliases.get(name), ...rest].join('/'), { ...context, parentURL: import.meta.url })
}

if (isMainThread) register(import.meta.url)
