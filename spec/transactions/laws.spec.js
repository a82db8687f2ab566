// Random trees of run, afterCommit, outside, failures and stray work, on a pool that behaves like a real one.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { shutDown } from 'haricot/node'
import { inFakeTime, sleep } from '../support/clock.js'
import { law } from '../support/law.js'
import { shop } from '../support/shop.js'

const moment = fc.constantFrom(0, 0, 0, 1, 2, 3, 8)
const rarely = fc.nat(5).map((n) => n === 5)
const { step: stepSpec } = fc.letrec((tie) => ({
  step: fc.record({
    verb: fc.constantFrom('run', 'run', 'savepoint', 'separate', 'afterCommit', 'outside', 'call'),
    after: moment,
    takes: moment,
    /** A step that is not awaited becomes stray work, if its transaction ends first. */
    how: fc.constantFrom('awaited', 'awaited', 'caught', 'left'),
    fails: rarely,
    commitFails: rarely,
    steps: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('step'), { maxLength: 3 })),
  }),
}))

/** Each step writes a row before and after its own steps, and notes what became of each write and of itself. */
async function play(specs, shutdownAt) {
  const { container, pool, db, run, afterCommit, outside, errors } = await shop([], { size: 200 })
  const steps = []
  const poisoned = new Set()
  pool.onCommit = (rows) => assert.ok(!rows.some((row) => poisoned.has(row)), 'injected')

  const perform = async (spec, parent) => {
    const step = { ...spec, id: steps.length, parent, written: [], calls: 0 }
    steps.push(step)
    const write = (part) => {
      const row = `${step.id}${part}`
      if (spec.commitFails) poisoned.add(row)
      db.insert(row)
      step.written.push(row)
    }
    const work = async () => {
      step.calls++
      step.seen = [...pool.rows]
      write('a')
      for (const each of spec.steps) {
        const done = perform(each, step)
        if (each.how === 'left') done.catch(() => {})
        else await (each.how === 'caught' ? done.catch(() => {}) : done)
      }
      if (spec.takes) await sleep(spec.takes)
      write('b')
      if (spec.fails) throw new Error('injected')
    }
    const verbs = {
      run: () => run(work),
      savepoint: () => run(work, { nested: 'savepoint' }),
      separate: () => run(work, { nested: 'separate' }),
      afterCommit: () => afterCommit(work),
      outside: () => outside(work),
      call: work,
    }
    if (spec.after) await sleep(spec.after)
    const done = (async () => verbs[spec.verb]())()
    await done.then(
      () => (step.result = 'resolved'),
      (error) => ((step.result = 'rejected'), errors.push(error), Promise.reject(error)),
    )
  }
  const ended = sleep(shutdownAt).then(() => shutDown(container))
  await Promise.all([ended, Promise.allSettled(specs.map((each) => perform(each)))])
  await sleep(10_000)
  return { steps, pool, errors }
}

const RUNS = ['run', 'savepoint', 'separate']
const isIndependent = ({ verb }) => ['separate', 'outside'].includes(verb)

/** The step, and those around it whose transaction it would be in or wait for. */
const lineOf = (step) => [step, ...(step.parent && !isIndependent(step) ? lineOf(step.parent) : [])]

function check({ steps, pool, errors }) {
  const { rows } = pool
  assert.equal(pool.idle, 200, 'every connection is released')
  assert.equal(new Set(rows).size, rows.length, 'nothing is written twice')
  for (const { message } of errors)
    assert.match(message, /injected|rolled back|is ending|is closed/)

  for (const step of steps) {
    const { id, verb, written, result, calls } = step
    const line = lineOf(step)
    const runs = line.filter((each) => RUNS.includes(each.verb))
    const kept = written.filter((row) => rows.includes(row))
    const isClean = runs.every((each) => each.result === 'resolved')
    assert.ok(result, `step ${id} settles`)
    assert.ok(calls <= 1, `step ${id} runs at most once`)
    assert.deepEqual(
      kept,
      isClean ? written : [],
      `step ${id} is kept only if all its runs resolved`,
    )
    if (RUNS.includes(verb) && result === 'resolved') assert.equal(written.length, 2)
    if (verb !== 'afterCommit') continue
    assert.equal(calls, isClean ? 1 : 0, `callback ${id} runs only if all its runs resolved`)
    if (calls > 0 && runs.length > 0)
      assert.ok(step.seen.includes(`${runs[0].id}a`), `callback ${id} runs after the commit`)
  }
}

law(
  'a write or a callback counts exactly if every run around it has resolved',
  [fc.array(stepSpec, { minLength: 1, maxLength: 3 }), fc.constantFrom(0, 5, 20, 1000, 1000)],
  async (specs, shutdownAt) => check(await inFakeTime(() => play(specs, shutdownAt))),
)
