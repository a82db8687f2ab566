import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'
import { ROOT, until } from '../support/helpers.js'

export const HOST = '127.0.0.1'
export const HERE = join(ROOT, 'spec/package')
export const tool = (path) => join(HERE, 'node_modules', path)

const QUIETLY = ['env', 'DO_NOT_TRACK=1', 'DENO_NO_UPDATE_CHECK=1', 'NO_COLOR=1']

/** The commands that run a script on the other runtimes. */
export const BUN = [...QUIETLY, tool('.bin/bun'), '--no-install']
export const DENO = [
  ...QUIETLY,
  tool('.bin/deno'),
  'run',
  '-A',
  '--no-lock',
  '--node-modules-dir=manual',
]

/** What the command prints. If it fails, the error holds all of that. */
export function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, {
      cwd,
      encoding: 'utf8',
      stdio: 'pipe',
      timeout: 600_000,
    }).trim()
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')}\n${error.stdout}${error.stderr}`, {
      cause: error,
    })
  }
}

export async function freePort() {
  const server = createServer().listen(0, HOST)
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** A process that runs until the test ends. `stop` gives its exit code. */
export function begin(t, cwd, env, command, ...args) {
  const child = spawn(command, args, {
    cwd,
    env: { PATH: process.env.PATH, DO_NOT_TRACK: '1', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const closed = once(child, 'close')
  const it = { out: '', stop: async () => (child.kill('SIGTERM'), (await closed)[0]) }
  child.stdout.on('data', (chunk) => (it.out += chunk))
  it.hasExited = () => child.exitCode !== null
  it.says = (text) => until(() => it.out.includes(text) || it.hasExited())
  t.teardown(() => void child.kill('SIGKILL'))
  return it
}

/** A page in the Chromium of the PATH, or of the variable CHROMIUM. */
export async function openPage(t) {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'))
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync)
  if (!executablePath) throw new Error('Put chromium on the PATH, or its path in CHROMIUM.')
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-quic'],
  })
  t.teardown(() => browser.close())
  const page = await browser.newPage()
  const complaints = []
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
  return { page, complaints }
}

/** Runs a server until the test ends. It prints its port as JSON on that descriptor. */
async function serve(t, cwd, descriptor, command, ...args) {
  const stdio = ['ignore', 'pipe', 'inherit', 'pipe']
  const child = spawn(command, args, { cwd, stdio, env: { ...process.env, DO_NOT_TRACK: '1' } })
  t.teardown(() => void child.kill('SIGKILL'))
  const [line] = await once(child.stdio[descriptor], 'data')
  return `http://127.0.0.1:${JSON.parse(line).port}`
}

/** These serve the folder's worker.js on loopback, and give its address. */
export function serveOnBun(t, folder) {
  const source = `const { fetch } = (await import('./worker.js')).default
    console.log(JSON.stringify({ port: Bun.serve({ fetch, port: 0, hostname: '127.0.0.1' }).port }))`
  return serve(t, folder, 1, tool('.bin/bun'), '--no-install', '-e', source)
}

export function serveOnDeno(t, folder) {
  writeFileSync(
    join(folder, 'serve.js'),
    `const onListen = ({ port }) => console.log(JSON.stringify({ port }))
    Deno.serve({ port: 0, hostname: '127.0.0.1', onListen }, (await import('./worker.js')).default.fetch)`,
  )
  return serve(t, folder, 1, ...DENO, 'serve.js')
}

export function serveOnWorkerd(t, folder) {
  writeFileSync(
    join(folder, 'serve.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [(name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "2025-06-01", compatibilityFlags = ["nodejs_compat"]))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]);`,
  )
  return serve(t, folder, 3, tool('.bin/workerd'), 'serve', 'serve.capnp', '--control-fd=3')
}
