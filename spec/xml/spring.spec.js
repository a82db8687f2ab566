// Each case holds what Spring Framework 4.3.30 did with the same files.
import { readFileSync } from 'node:fs'
import { start } from 'haricot'
import { readXml } from 'haricot/xml'
import t from 'tap'
import { check } from './spring-cases/probes.mjs'

const api = { start, readXml: (location, options) => readXml(location, { ...options, env: {} }) }

for (const file of ['cases.json', 'more-cases.json'])
  for (const each of JSON.parse(
    readFileSync(new URL(`spring-cases/${file}`, import.meta.url), 'utf8'),
  ))
    await t.resolves(check(each, api), each.name)
