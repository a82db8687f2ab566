// Whatever overlaps in a family of containers, their beans start, stop and go in order.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as h from 'haricot'
import { shutDown, withScope } from 'haricot/node'
import { inFakeTime, sleep } from '../support/clock.js'
import { ref } from '../support/helpers.js'
import { law } from '../support/law.js'

/** Some are equal, so that things happen in one turn, and one outlasts a failed start's grace. */
const moment = fc.constantFrom(0, 0, 1, 5, 10, 10, 20, 40, 1500)
const timeout = fc.constantFrom(undefined, undefined, undefined, 0, 7, 30, 5000)
const step = fc.record({
  takes: fc.option(moment, { nil: undefined, freq: 2 }),
  fails: fc.nat(11).map((n) => n === 11),
})
const maybeStep = fc.option(step, { nil: undefined, freq: 2 })
const rareStep = fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, step)

const beanSpec = fc.record({
  needs: fc.array(fc.nat(), { maxLength: 2 }),
  isLazy: fc.nat(4).map((n) => n === 4),
  factory: step,
  init: rareStep,
  onStart: maybeStep,
  background: rareStep,
  onStop: maybeStep,
  destroy: step,
  started: rareStep,
  stopping: rareStep,
  closing: rareStep,
})
const containerSpec = fc.record({
  beans: fc.array(beanSpec, { minLength: 1, maxLength: 4 }),
  parent: fc.nat(),
  startsAt: moment,
  timeout,
})
const actionSpec = fc.record({
  verb: fc.constantFrom('close', 'close', 'shutDown', 'shutDown', 'abort', 'getAsync', 'job'),
  on: fc.nat(),
  at: fc.tuple(moment, moment).map(([a, b]) => a + b),
  timeout,
})

/** A bean that notes when each of its steps begins and ends. */
function define(name, spec, needs, member, world) {
  const it = { name, spec, needs, member, begun: {}, ended: {}, failed: {} }
  const act = (phase) => {
    const { takes, fails } = spec[phase]
    const end = () => {
      it.ended[phase] = world.turn++
      it.failed[phase] = fails
      if (fails) throw new Error(`injected ${phase} ${name}`)
      return { name }
    }
    assert.equal(it.begun[phase], undefined, `${phase} of ${name} ran twice`)
    it.begun[phase] = world.turn++
    if (phase === 'onStop') it.sawAborted = member.line.filter((each) => each.made.signal.aborted)
    return takes === undefined ? end() : sleep(takes).then(end)
  }
  const hook = (phase) => () => act(phase)
  // A lazy bean that has failed may be tried again, which the record has no room for.
  const isLazy = spec.isLazy && !spec.factory.fails && !spec.init?.fails
  const builder = h.bean(name).needs(...needs.map((need) => ref(need.name)))
  let bean = builder[spec.factory.takes === undefined ? 'factory' : 'asyncFactory'](() => {
    if (it.failed.factory || it.failed.init) throw new Error('injected again')
    return act('factory')
  })
    .lazy(isLazy)
    .destroy(hook('destroy'))
  if (spec.init) bean = bean.asyncInit(hook('init'))
  if (spec.onStart) bean = bean.onStart(hook('onStart'))
  if (spec.onStop) bean = bean.onStop(hook('onStop'))
  if (spec.background)
    bean = bean.background(async (_, signal) => {
      it.begun.task = world.turn++
      await new Promise((resolve) => signal.addEventListener('abort', resolve))
      await act('background')
    })
  for (const event of ['started', 'stopping', 'closing'])
    if (spec[event] && !isLazy)
      bean = bean.on(h[event], (_, subject) => (subject === member.made ? act(event) : undefined))
  return Object.assign(it, { bean })
}

async function play(containers, actions) {
  const world = { turn: 1, beans: [], errors: [], family: [] }
  const { beans, errors, family } = world
  const note = (error) => void errors.push(error)
  for (const [at, spec] of containers.entries()) {
    const parent = at > 0 ? family[spec.parent % at] : undefined
    const member = { spec, parent, aborter: new AbortController() }
    member.line = [member, ...(parent?.line ?? [])]
    for (const [place, beanSpec] of spec.beans.entries()) {
      const visible = beans.filter((each) => member.line.includes(each.member))
      const needs = visible.length > 0 ? beanSpec.needs.map((n) => visible[n % visible.length]) : []
      beans.push(define(`c${at}b${place}`, beanSpec, needs, member, world))
    }
    family.push(member)
  }

  const starts = family.map(async (member) => {
    const { spec, parent, aborter } = member
    await sleep(member.line.reduce((sum, each) => sum + each.spec.startsAt, 0))
    if (parent && !parent.made) return
    const witness = h
      .bean('witness')
      .needs(h.ownContainer)
      .factory((container) => (member.made = container))
      .on(h.stopping, () => void (member.stoppingAt = world.turn++), -1)
    const own = beans.filter((each) => each.member === member).map(({ bean }) => bean)
    const options = { parent: parent?.made, timeout: spec.timeout, signal: aborter.signal }
    await h.start(h.registry(witness, own), options).then(() => (member.hasStarted = true), note)
  })
  const acts = actions.map(async ({ verb, on, at, timeout }) => {
    await sleep(at)
    const member = family[on % family.length]
    const verbs = {
      close: (it) => it.close({ timeout }),
      shutDown: (it) => shutDown(it, { timeout }),
      abort: () => member.aborter.abort(),
      getAsync: (it) => it.getAsync(beans.findLast((each) => each.member === member).name),
      job: (it) => withScope(it, 'request', () => sleep(15)),
    }
    if (member.made) await Promise.resolve(verbs[verb](member.made)).catch(note)
  })
  await Promise.all([...starts, ...acts])
  await family[0].made?.close().catch(note)
  return world
}

const below = ({ needs }) => needs.flatMap((need) => [need, ...below(need)])

function check({ beans, errors, family }) {
  for (const error of errors) assert.ok(error instanceof h.HaricotError, error)
  const problems = errors.flatMap((error) => [...error.problems, ...error.suppressed])
  for (const { cause } of problems) assert.ok(!(cause instanceof assert.AssertionError), cause)
  const cutOff = new Set(problems.flatMap(({ pending }) => pending ?? []))
  const messages = problems.map(({ cause }) => cause?.message)

  for (const it of beans) {
    const { name, spec, member, begun, ended, failed } = it
    const isBefore = (first, second) => !first || !second || first < second
    const own = ['factory', 'init', 'onStart', 'onStop', 'background', 'destroy']
    const isMade = ended.factory && !failed.factory
    assert.equal(!!begun.destroy, !!isMade, `${name} is destroyed if it was made`)
    if (spec.onStop && begun.onStart)
      assert.equal(!!begun.onStop, !failed.onStart, `${name} is stopped if it was started`)
    if (begun.task) assert.ok(ended.background, `the task of ${name} is ended`)
    if (member.hasStarted)
      for (const phase of ['onStart', 'onStop', 'background'].filter((each) => spec[each]))
        assert.ok(ended[phase], `${phase} of ${name} runs in a container that started`)
    assert.ok(isBefore(ended.onStart, begun.onStop), `${name} stops after its start`)
    assert.ok(isBefore(ended.onStart, begun.task), `the task of ${name} follows its start`)
    for (const phase of ['onStart', 'onStop'])
      assert.ok(isBefore(begun[phase], begun.destroy), `${name} is destroyed after ${phase}`)
    for (const { stoppingAt } of member.line)
      for (const phase of ['onStart', 'task', 'started'])
        assert.ok(isBefore(begun[phase], stoppingAt), `${phase} of ${name} precedes stopping`)

    // What follows holds unless an error names the bean as cut off.
    if (cutOff.has(name)) continue
    for (const phase of ['onStop', 'background', 'destroy'].filter((each) => failed[each]))
      assert.ok(messages.includes(`injected ${phase} ${name}`), `${phase} of ${name} is reported`)
    for (const phase of [...own.slice(0, -1), 'stopping'])
      assert.ok(isBefore(ended[phase], begun.destroy), `${phase} of ${name} ends before destroy`)
    for (const each of it.sawAborted ?? [])
      assert.ok(!each.hasStarted, `no signal has fired when ${name} stops`)
    for (const need of below(it)) {
      for (const phase of own)
        assert.ok(
          isBefore(ended[phase], need.begun.destroy),
          `${phase} of ${name} has ${need.name}`,
        )
      for (const phase of ['onStart', 'onStop', 'background'])
        assert.ok(isBefore(ended[phase], need.begun.onStop), `${need.name} outlasts ${name}`)
      if (need.member === member && begun.onStart && need.spec.onStart)
        assert.ok(need.ended.onStart < begun.onStart, `${need.name} starts before ${name}`)
    }
  }
  for (const { made } of family) if (made) assert.throws(() => made.get('witness'), /closed/)
}

law(
  'starts, aborts, timeouts, closes and shutdowns keep the order, whatever overlaps',
  [
    fc.array(containerSpec, { minLength: 1, maxLength: 4 }),
    fc.array(actionSpec, { maxLength: 6, size: 'max' }),
  ],
  async (containers, actions) => check(await inFakeTime(() => play(containers, actions))),
)
