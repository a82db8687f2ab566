// Random trees of jobs, from two copies of the package, with failing work, commits and hooks, and a shutdown.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import { inFakeTime, sleep } from '../support/clock.js'
import { first as h, second } from '../support/copies.js'
import { ref } from '../support/helpers.js'
import { law } from '../support/law.js'
import { newTable } from '../support/table.js'

const moment = fc.constantFrom(0, 0, 1, 5, 10, 10, 30)
const copyOf = ({ isSecondCopy }) => (isSecondCopy ? second : h)
const rarely = fc.nat(5).map((n) => n === 5)
const { job: jobSpec } = fc.letrec((tie) => ({
  job: fc.record({
    isSecondCopy: fc.boolean(),
    via: fc.constantFrom('inScope', 'withScope', 'fp'),
    hasBracket: fc.boolean(),
    takes: moment,
    isAwaited: fc.boolean(),
    workFails: rarely,
    commitFails: rarely,
    hookFails: rarely,
    inner: fc.oneof({ maxDepth: 2 }, fc.constant([]), fc.array(tie('job'), { maxLength: 3 })),
  }),
}))
const rootSpec = fc.record({ job: jobSpec, at: moment, isRequest: fc.boolean() })

const Job = ref('job')

/** Each job's beans end in this order: its handler, the bracket if it has one, and `receipt`. */
function application(table, world) {
  const failIf = (fails, what) => (fails ? Promise.reject(new Error(what)) : undefined)
  const scoped = (name, ...needs) =>
    h
      .bean(name)
      .scoped('step')
      .needs(Job, ...needs)
  const receipt = scoped('receipt', h.scopeOutcome)
    .factory((job, outcome) => ({ job, outcome }))
    .destroy(({ job, outcome }) => (job.told = outcome().status))
  const tx = scoped('tx', receipt).bracket((job, _, use) =>
    table.transaction(use, () => failIf(job.commitFails, 'commit')),
  )
  const producer = h
    .bean('producer')
    .value({})
    .onStop(() => (world.isStopped = true))
  const runners = [h, second].flatMap((copy) =>
    ['plain', 'atomic'].map((name) => copy.inScope('step', ref(name), Job)),
  )
  const runner = (name) =>
    h
      .bean(name)
      .needs(...runners)
      .factory(
        (...all) =>
          (job) =>
            all[2 * job.isSecondCopy + job.hasBracket],
      )
  const handler = (name, need) =>
    scoped(name, need, h.inner(runner('runner')), producer)
      .factory((job, insert, runnerFor) => ({ job, insert, runnerFor }))
      .destroy(({ job }) => failIf(job.hookFails, 'hook'))
  return h.registry(
    h.scope('step', { inside: 'request' }),
    [h.bean(Job).supplied('step'), receipt, tx, handler('plain', receipt), handler('atomic', tx)],
    [producer, runner('runner'), runner('request runner').scoped('request')],
    h
      .bean('who')
      .needs(h.current(Job))
      .factory((current) => current),
  )
}

/** Begins the job in the way that it names. Within a job from inScope, no scope is at hand for the other ways. */
function launch(job, work, { scope, runnerFor }) {
  const use = (own) => own.getAsync(job.hasBracket ? 'atomic' : 'plain').then((it) => work(it, own))
  const supply = h.supply(Job, job)
  if (job.via === 'inScope' || !scope) return runnerFor(job)(job, work)
  if (job.via === 'withScope') return copyOf(job).withScope(scope, 'step', use, supply)
  const task = (own) => () => use(own).then(E.right, E.left)
  return copyOf(job)
    .fp.withScope(scope, 'step', task, supply)()
    .then(E.getOrElse((left) => Promise.reject(left)))
}

async function play(roots, shutdown) {
  const table = newTable()
  const world = { jobs: [], isStopped: false }
  const container = await h.start(application(table, world))
  const currentJob = container.get('who')

  const begin = (spec, place, isInRequest = false) => {
    const job = { ...spec, id: world.jobs.length, isInRequest, beganLate: world.isStopped }
    const work = async ({ insert, runnerFor }, scope) => {
      const write = (row) => {
        if (job.hasBracket) insert(`${row} ${job.id}`)
        if (job.told) return
        job.sawOther ||= currentJob()?.id !== job.id
        job.sawStopped ||= world.isStopped && !job.beganLate
      }
      job.hasBegun = true
      write('debit')
      const inner = job.inner.map((each) => begin(each, { scope, runnerFor }))
      await Promise.all([sleep(job.takes), ...inner.filter((_, at) => job.inner[at].isAwaited)])
      write('credit')
      if (job.workFails) throw new Error('work')
    }
    world.jobs.push(job)
    const done = launch(job, work, place)
    job.settled = done.then(
      () => (job.isResolved = true),
      () => (job.isResolved = false),
    )
    return done
  }
  const asRequest = (job) => (request) => {
    const { scope } = request
    const done = begin(job, { scope, runnerFor: scope.get('request runner') }, true)
    return job.isAwaited ? done.then(() => undefined) : undefined
  }
  const runnerFor = container.get('runner')
  const begun = roots.map(async ({ job, at, isRequest }) => {
    await sleep(at)
    if (isRequest)
      await copyOf(job).fetchScope(container, asRequest(job))(new Request('http://localhost/'))
    else await begin(job, { scope: container, runnerFor })
  })
  const ended = sleep(shutdown.at).then(() => copyOf(shutdown).shutDown(container))
  await Promise.all([ended, Promise.allSettled(begun)])
  for (const job of world.jobs) await job.settled
  return { ...world, rows: table.rows }
}

const mayFail = (job) =>
  job.workFails || job.commitFails || job.hookFails || job.inner.some(mayFail)

function check({ jobs, rows }) {
  for (const job of jobs) {
    const { id, isResolved, told } = job
    const own = rows.filter((row) => row.endsWith(` ${id}`))
    assert.deepEqual(own, job.hasBracket && isResolved ? [`debit ${id}`, `credit ${id}`] : [])
    assert.equal(told === 'succeeded', isResolved, `job ${id} settles as its beans were told`)
    assert.ok(!job.sawOther, `job ${id} is current in its own work`)
    assert.ok(!job.sawStopped, `the producer outlasts job ${id}`)
    if (!job.hasBegun || !(job.hasBracket || job.isInRequest)) continue
    assert.notEqual(told, 'interrupted', `job ${id} is not cut off`)
    if (!mayFail(job)) assert.ok(isResolved, `job ${id} succeeds`)
  }
}

law(
  'a job is whole or absent, and settles as its beans were told',
  [
    fc.array(rootSpec, { minLength: 1, maxLength: 3 }),
    fc.record({ at: moment.map((ms) => 2 * ms), isSecondCopy: fc.boolean() }),
  ],
  async (roots, shutdown) => check(await inFakeTime(() => play(roots, shutdown))),
)
