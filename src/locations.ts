// Importing this makes each later definition note its file and line, for errors to name.
import { LOCATE, type Locate } from './definition/location.js'

/** Haricot's own folder. In a bundle this is the bundle's, and tells nothing. */
const own = /^(.*\/)locations\.js$/.exec(import.meta.url)?.[1]

const folder = (globalThis as { process?: NodeJS.Process }).process?.cwd?.()

const asPath = (file: string): string =>
  (file.startsWith('file:')
    ? decodeURIComponent(file.replace(/^file:\/\/(\/(?=\w:))?/, ''))
    : file
  ).replaceAll('\\', '/')

const isOwn = (path: string): boolean =>
  path.includes('/node_modules/haricot/') || (!!own && path.startsWith(asPath(own)))

/** V8 writes a frame as `at name (file:1:2)` or `at file:1:2`, and other engines as `name@file:1:2`. */
const FRAME = /^(?:\s*at (?:async )?(?:.*? \()?|[^@]*@)(.+?):(\d+):\d+\)?$/

const locate: Locate = (called) => {
  const trace = new Error()
  Error.captureStackTrace?.(trace, called)
  for (const frame of trace.stack?.split('\n') ?? []) {
    const [, file, line] = FRAME.exec(frame) ?? []
    const path = file && asPath(file)
    if (!path || isOwn(path)) continue
    if (path.startsWith('node:')) return undefined
    const base = folder && `${asPath(folder)}/`
    return `${base && path.startsWith(base) ? path.slice(base.length) : path}:${line}`
  }
  return undefined
}

Object.assign(globalThis, { [LOCATE]: locate })
