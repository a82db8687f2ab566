import { execFile } from 'node:child_process'
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { bean, key, plan } from 'haricot'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

/** Start options for each tier. The second generates code after a bean's first build. */
export const TIERS = { interpreted: { compile: false }, generated: { compileAfter: 1 } }

/** One test for each tier. */
export function onBothTiers(t, title, body) {
  for (const [tier, options] of Object.entries(TIERS))
    t.test(`${title} (${tier})`, async (t) => body(t, options))
}

/** A promise with its `open` and `fail`. */
export function gate() {
  const controls = {}
  const promise = new Promise((open, fail) => Object.assign(controls, { open, fail }))
  return Object.assign(promise, controls)
}

export const tick = () => new Promise((resolve) => setImmediate(resolve))

export const boom =
  (message = 'boom') =>
  () => {
    throw new Error(message)
  }

/** What the function throws. */
export function thrown(fn) {
  try {
    fn()
  } catch (error) {
    return error
  }
  throw new Error('Nothing was thrown')
}

/** What the promise rejects with. */
export const rejection = (promise) => promise.then(boom('Nothing was rejected'), (error) => error)

/** An error's first problem, as its tag and path. */
export const summary = ({ problems: [{ _tag, path }] }) => [_tag, ...path]

/** A registry's problems, each as its tag and path. */
export const problemsOf = (app, options) =>
  (plan(app, options).left ?? []).map(({ _tag, path }) => [_tag, ...path])

/** Beans that log `+name` when they are built and `-name` when they are destroyed. */
export function recorder() {
  const log = []
  const made = (name, needs) => (log.push(`+${name}`), { name, needs })
  const gone = (name) => () => void log.push(`-${name}`)
  return {
    log,
    logged: (name, ...needs) =>
      bean(name)
        .needs(...needs)
        .factory((...values) => made(name, values))
        .destroy(gone(name)),
    slow: (name, wait, ...needs) =>
      bean(name)
        .needs(...needs)
        .asyncFactory(async (...values) => (await wait, made(name, values)))
        .destroy(gone(name)),
  }
}

/** Runs Node in the project's folder, without the test runner's loaders. */
export const node = (args, options = {}) =>
  new Promise((resolve) => {
    const env = { PATH: process.env.PATH, ...options.env }
    execFile(
      process.execPath,
      args,
      { cwd: ROOT, maxBuffer: 2 ** 26, ...options, env },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    )
  })

/** A folder with these files, which is removed when the test ends. */
export function folderWith(t, files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'haricot-')))
  t.teardown(() => rmSync(folder, { recursive: true }))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

/** Listens on loopback until the test ends, and gives the address. */
export async function listen(t, server) {
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  t.teardown(() => (server.closeAllConnections(), void server.close()))
  return `http://127.0.0.1:${server.address().port}`
}

/** Waits for something that happens on its own. The test's timeout ends a wait that is in vain. */
export async function until(isMet) {
  while (!isMet()) await new Promise((resolve) => setTimeout(resolve, 2))
}

/** A key for a bean that the test defines elsewhere. */
export const ref = (name) => key(name).of()

/** A bean whose value does not matter. */
export const one = (name) => bean(name).value(1)

/** A bean that is the list of its dependencies. */
export const listing = (name, ...needs) =>
  bean(name)
    .needs(...needs)
    .factory((...got) => got)

/** Every order of the items. */
export const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((first, at) => orders(items.toSpliced(at, 1)).map((rest) => [first, ...rest]))
