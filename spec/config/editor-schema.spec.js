// On random shapes and files, the listing and the editor's schema agree with the binder.
import assert from 'node:assert/strict'
import Ajv from 'ajv'
import fc from 'fast-check'
import { bean, registry } from 'haricot'
import { listSettings, properties, settingsSchema } from 'haricot/config'
import { law } from '../support/law.js'
import { bind, LIBRARIES } from '../support/settings.js'

const SPELLINGS = {
  poolSize: ['poolSize', 'pool-size', 'pool_size'],
  K8S_HOST: ['K8S_HOST'],
  tls: ['tls', 'TLS'],
}
const SCALARS = [5, '08', ' 1.5', 1, 0, '1', true, 'Yes', 'off', 'many', 'b', '', null]

const leaves = {
  text: { build: (it) => it.text, sample: 'x' },
  number: { build: (it) => it.number, sample: '7' },
  boolean: { build: (it) => it.boolean, sample: 'on' },
  level: { build: (it) => it.union(it.literal('1'), it.literal('b')), sample: 'b' },
  maybe: { build: (it) => it.union(it.number, it.literal(null)), sample: '7' },
  numbers: { build: (it) => it.list(it.number), sample: '1,2', isList: true },
}

/** An object's members, each with its shape, how it is spelled, and what is written for it. */
const members = (depth) =>
  fc.uniqueArray(
    fc.record({
      name: fc.constantFrom(...Object.keys(SPELLINGS)),
      spelling: fc.nat(2),
      isOptional: fc.boolean(),
      leaf: fc.constantFrom(...Object.values(leaves)),
      written: fc.constantFrom(...SCALARS),
      inner: depth > 0 ? fc.option(members(depth - 1), { freq: 2 }) : fc.constant(null),
    }),
    { minLength: 1, maxLength: 3, selector: ({ name }) => name },
  )

function codecOf(all, library) {
  const where = (isOptional) =>
    Object.fromEntries(
      all
        .filter((each) => each.isOptional === isOptional)
        .map(({ name, leaf, inner }) => [
          name,
          inner ? codecOf(inner, library) : leaf.build(library),
        ]),
    )
  return library.object(where(false), where(true))
}

const dataOf = (all) =>
  Object.fromEntries(
    all.map(({ name, spelling, leaf, written, inner }) => [
      SPELLINGS[name][spelling % SPELLINGS[name].length],
      inner ? dataOf(inner) : leaf.isList ? [written] : written,
    ]),
  )

const samplesOf = (all, parent) =>
  all.flatMap(({ name, leaf, inner }) =>
    inner ? samplesOf(inner, `${parent}.${name}`) : [[`${parent}.${name}`, leaf.sample]],
  )

const appOf = (codec) => registry(bean('it').needs(properties('a', codec)).value({}))
const arbitraries = [members(2), fc.constantFrom(...Object.values(LIBRARIES))]
const ajv = new Ajv({
  strict: false,
  meta: false,
  validateSchema: false,
  code: { optimize: false },
})

law('the schema takes a file exactly if the binder does', arbitraries, async (all, library) => {
  const [codec, data] = [codecOf(all, library), { a: dataOf(all) }]
  const { reasons } = await bind({ 'app.json': JSON.stringify(data) }, codec)
  assert.equal(ajv.validate(settingsSchema(appOf(codec)), data), !reasons, reasons?.join())
})

law(
  'the listed variables set all settings, and the required ones are needed',
  arbitraries,
  async (all, library) => {
    const codec = codecOf(all, library)
    const listed = listSettings(appOf(codec))
    const samples = new Map(samplesOf(all, 'a'))
    const envOf = (some) =>
      Object.fromEntries(some.map(({ name, variable }) => [variable, samples.get(name)]))
    assert.deepEqual(
      listed.map(({ name }) => name),
      [...samples.keys()].sort(),
    )

    const bound = await bind({}, codec, envOf(listed))
    for (const name of samples.keys())
      assert.notEqual(
        name
          .split('.')
          .slice(1)
          .reduce((it, key) => it?.[key], bound),
        undefined,
        name,
      )
    const required = listed.filter(({ isRequired }) => isRequired)
    assert.equal((await bind({}, codec, envOf(required))).reasons, undefined)
    for (const left of required)
      assert.ok((await bind({}, codec, envOf(required.filter((it) => it !== left)))).reasons)
  },
)
