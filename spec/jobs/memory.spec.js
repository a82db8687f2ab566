import t from 'tap'
import { node } from '../support/helpers.js'

t.test('a chain of 200 jobs keeps only the last few scopes or containers in memory', async (t) => {
  const { stdout, stderr } = await node(['--expose-gc', 'spec/support/job-chain.js'])
  t.equal(stderr, '')
  for (const [way, kept] of Object.entries(JSON.parse(stdout))) t.ok(kept <= 10, `${way}: ${kept}`)
})
