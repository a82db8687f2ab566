// What a value becomes, and which place it goes to.
import { key } from 'haricot'
import * as io from 'io-ts'
import t from 'tap'
import { z } from 'zod'
import { faults, Plain, started } from '../support/xml.js'

const LIST = '<list><value>1</value><value>2</value></list>'
const SET = '<set><value>1</value><value>2</value></set>'
const MAP = '<map><entry key="a" value="1"/></map>'
const PROPS = '<props><prop key="a">1</prop></props>'

const it = async (body, classes) => (await started(body, { classes })).get('it')
const property = async (value, entry) =>
  (
    await it(
      `<bean id="other" class="Plain"/><bean id="it" class="It"><property name="x">${value}</property></bean>`,
      { It: entry },
    )
  ).x

t.test('a collection or a text arrives as what the field holds', async (t) => {
  const text = (value) => `<value>${value}</value>`
  for (const [held, values, wanted] of [
    [() => [], [LIST, SET, text('1, 2')], ['1', '2']],
    [() => [0], [LIST, SET, text('1, 2')], [1, 2]],
    [() => new Set(), [LIST, SET, text('1,2')], new Set(['1', '2'])],
    [() => new Map(), [MAP, PROPS, text('a=1')], new Map([['a', '1']])],
    [() => ({}), [MAP, PROPS, text('a=1')], { a: '1' }],
  ])
    for (const value of values)
      t.strictSame(
        await property(
          value,
          class {
            x = held()
          },
        ),
        wanted,
        value,
      )
})

t.test('a collection arrives as what the codec wants, also when it holds beans', async (t) => {
  const withCodec = (value, x) => property(value, { class: class {}, properties: { x } })
  const plain = new Plain()
  const map = '<map><entry key="size" value="8"/><entry key="page" value-ref="other"/></map>'
  const set = '<set><value>1</value><ref bean="other"/></set>'
  t.strictSame(await withCodec(map, io.type({ size: io.number, page: io.unknown })), {
    size: 8,
    page: plain,
  })
  t.strictSame(await withCodec(set, io.array(io.unknown)), ['1', plain])
  t.strictSame(await withCodec('<ref bean="other"/>', io.array(io.unknown)), [plain])
  t.strictSame(await withCodec(LIST, z.set(z.string())), new Set(['1', '2']))
  t.strictSame(await withCodec(PROPS, z.map(z.string(), z.string())), new Map([['a', '1']]))
  t.strictSame(await withCodec('<value>a=1</value>', z.record(z.string(), z.number())), { a: 1 })
})

t.test('each text in a collection goes through its own part of the codec', async (t) => {
  const withCodec = (value, x) => property(value, { class: class {}, properties: { x } })
  const page = new Plain()
  const map = '<map><entry key="page" value-ref="other"/><entry key="on" value="false"/></map>'
  const beans = '<set><ref bean="other"/></set>'
  const flags = z.map(z.number(), z.boolean())
  for (const [value, codec, wanted] of [
    [LIST, z.set(z.number()), new Set([1, 2])],
    ['<value>1, 2</value>', z.set(z.number()), new Set([1, 2])],
    ['<value>1=false</value>', flags, new Map([[1, false]])],
    [map, io.intersection([io.type({}), io.partial({ on: io.boolean })]), { page, on: false }],
    [map, io.UnknownRecord, { page, on: 'false' }],
    [
      map,
      z.object({ on: z.boolean().default(true), n: z.number().default(1) }),
      { page, on: false, n: 1 },
    ],
    [beans, z.array(z.any()).transform((it) => new Set(it)), new Set([page])],
  ])
    t.strictSame(await withCodec(value, codec), wanted, value)
  await t.rejects(withCodec('<value>1,x</value>', z.set(z.number())), /'x' is not valid/)
})

t.test('a setter that takes text for a collection keeps none of its letters', async (t) => {
  for (const [held, setX] of [
    [
      ['z'],
      function (items) {
        this.x.push(...items)
      },
    ],
    [
      new Set('z'),
      function (items) {
        for (const each of items) this.x.add(each)
      },
    ],
    [
      new Set(),
      function (items) {
        this.x = new Set(['z', ...items])
      },
    ],
  ]) {
    class It {
      x = held
    }
    It.prototype.setX = setX
    t.same([...(await property('<value>ab,cd</value>', It))], ['z', 'ab', 'cd'])
  }
})

t.test("Java's collections and constants need no entry, but sorted ones do", async (t) => {
  const java = (name, argument = '') =>
    it(
      `<bean id="it" class="java.util.${name}">${argument && `<constructor-arg>${argument}</constructor-arg>`}</bean>`,
    )
  t.strictSame(await java('LinkedList', SET), ['1', '2'])
  t.strictSame(await java('LinkedHashSet', LIST), new Set(['1', '2']))
  t.strictSame(await java('concurrent.ConcurrentHashMap', PROPS), new Map([['a', '1']]))
  t.strictSame(await java('Properties', MAP), { a: '1' })
  t.strictSame(await java('ArrayList', '<value>16</value>'), [])
  t.strictSame(await java('HashMap'), new Map())
  t.strictSame(
    await it('<util:set id="it" set-class="java.util.HashSet"><value>1</value></util:set>'),
    new Set(['1']),
  )
  t.equal(
    await it('<util:constant id="it" static-field="java.lang.Integer.MAX_VALUE"/>'),
    2 ** 31 - 1,
  )
  t.strictSame(
    (await it('<bean id="it" class="Plain" c:_0="at most #{T(Byte).MAX_VALUE}."/>')).args,
    ['at most 127.'],
  )
  t.match(
    await faults('<bean class="java.util.TreeMap"/>\n<util:set set-class="java.util.TreeSet"/>'),
    ['b.xml:3 This set-class has no counterpart', 'A sorted collection needs a class of your own'],
  )
})

t.test('a Long loses no digit', async (t) => {
  const limit = (name) => `<util:constant static-field="java.lang.Long.${name}_VALUE"/>`
  const long = (text) => `<bean class="java.lang.Long" c:_0="${text}"/>`
  const byCodec = { class: Plain, properties: { x: io.bigint } }
  class ByField {
    x = 0n
  }
  for (const entry of [byCodec, ByField]) {
    t.equal(await property(limit('MAX'), entry), 9223372036854775807n)
    t.equal(await property(limit('MIN'), entry), -9223372036854775808n)
    t.equal(await property(long('9007199254740993'), entry), 9007199254740993n)
    t.equal(await property(long('5'), entry), 5n)
  }
  t.equal(await property(long('9007199254740993'), Plain), '9007199254740993')
  t.equal(await property(limit('MAX'), Plain), 2 ** 63)
  t.equal(
    await property('<value>#{T(Long).MIN_VALUE}..#{T(Long).MAX_VALUE}</value>', Plain),
    '-9223372036854775808..9223372036854775807',
  )
  await t.rejects(
    property(long('9007199254740993'), { class: Plain, properties: { x: io.number } }),
    /is text, and no number/,
  )
})

t.test('an argument goes to the place that its type or key says', async (t) => {
  const [store, mailer] = [key('Store').of(), key('Mailer').of()]
  class Disk {}
  class Smtp {}
  const classes = {
    Disk: { class: Disk, provides: [store] },
    Smtp: { class: Smtp, provides: [mailer] },
    Orders: { class: Plain, args: { store, mailer } },
    Pool: { class: Plain, args: { host: io.string, size: io.number } },
  }
  const args = async (attributes, body) =>
    (
      await it(
        `<bean id="disk" class="Disk"/><bean id="smtp" class="Smtp"/><bean id="it" ${attributes}>${body}</bean>`,
        classes,
      )
    ).args
  for (const [attributes, body] of [
    ['', '<constructor-arg ref="smtp"/><constructor-arg ref="disk"/>'],
    ['', '<constructor-arg><bean class="Smtp"/></constructor-arg><constructor-arg ref="disk"/>'],
    ['autowire="constructor"', '<constructor-arg ref="smtp"/>'],
  ])
    t.strictSame(await args(`class="Orders" ${attributes}`, body), [new Disk(), new Smtp()], body)
  t.strictSame(
    await args(
      'class="Pool"',
      '<constructor-arg type="int" value="8"/><constructor-arg type="java.lang.String" value="1"/>',
    ),
    ['1', 8],
  )
  const typed = (type, text) =>
    `<constructor-arg><value type="${type}">${text}</value></constructor-arg>`
  t.strictSame(await args('class="Pool"', typed('int', 7) + typed('String', 42)), ['42', 7])
  t.match(
    await faults(
      `<bean class="Plain"><constructor-arg type="java.util.SortedSet">${SET}</constructor-arg></bean>`,
    ),
    ['SortedSet has no counterpart'],
  )
  t.match(await faults('<bean class="Pool" c:_0="h" c:_1="8" c:_2="x"/>', { classes }), [
    "It is given 3 arguments, but its entry's 'args' lists 2",
  ])
})

t.test("an entry inherits its base class's keys", async (t) => {
  const db = key('Db').of()
  class Dao {}
  const dao = await it('<bean class="Db"/><bean id="it" class="UserDao" autowire="byType"/>', {
    Db: { class: Plain, provides: [db] },
    Dao: { class: Dao, properties: { db } },
    UserDao: class extends Dao {},
  })
  t.type(dao.db, Plain)
})

t.test('each inner bean without a name is told one of its own', async (t) => {
  class Job {
    setBeanName(name) {
      this.name = name
    }
  }
  const jobs = await it('<util:list id="it"><bean class="Job"/><bean class="Job"/></util:list>', {
    Job,
  })
  t.equal(new Set(jobs.map(({ name }) => name)).size, 2)
})
