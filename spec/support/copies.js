// Two copies of the package in one process, as a monorepo or Next.js has. The CommonJS build is the second.
import { createRequire } from 'node:module'
import * as core from 'haricot'
import * as fp from 'haricot/fp'
import * as http from 'haricot/http'
import * as node from 'haricot/node'

const load = (entry) => createRequire(import.meta.url)(`../../dist/cjs/${entry}index.js`)

export const first = { ...core, ...node, ...http, fp }
export const second = { ...load(''), ...load('node/'), ...load('http/'), fp: load('fp/') }
