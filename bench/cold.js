// The cold start of a small service, step by step, beside the last release's.
import { join } from 'node:path'
import { LAST_RELEASE, releasedFolder } from '../spec/support/released.js'
import { figure, HERE, inProcess, judged, median, table } from './tools.js'

const STEPS = [
  'import four entry points',
  'read one YAML file',
  'bind settings and start 300 beans',
  'in all',
]

export function cold({ rounds }) {
  const builds = [join(HERE, '..'), releasedFolder(LAST_RELEASE)].map((it) => join(it, 'dist'))
  const turns = Array.from({ length: 15 * rounds + 1 }, () =>
    builds.map((dist) => {
      const steps = inProcess('cold-service.js', dist)
      return [...steps, steps.reduce((a, b) => a + b)]
    }),
  )
  const time = (build, step) => figure(median(turns.map((turn) => turn[build][step])))
  const share = (step) => median(turns.map(([ours, theirs]) => ours[step] / theirs[step]))
  return {
    cold: table(
      ['A small service', 'ms'],
      STEPS.map((title, at) => [title, time(0, at)]),
    ),
    targets: table(
      ['A small service', `ms in ${LAST_RELEASE}`, 'share of that'],
      STEPS.map((title, at) => [title, time(1, at), judged(share(at), at === 3 ? 0.7 : undefined)]),
    ),
  }
}
