import { inspect } from 'node:util'
import { all, bean, key, plan, registry, start } from 'haricot'
import { duration, environmentOf } from 'haricot/config'
import { runInScope } from 'haricot/node'
import { readXml } from 'haricot/xml'
import * as io from 'io-ts'
import t from 'tap'
import { folderWith, rejection, tick } from '../support/helpers.js'
import { faults, Plain, read, SPRING, started, xml } from '../support/xml.js'

t.test('XML and typed beans need each other', async (t) => {
  const typed = registry(
    bean('db').value('db'),
    bean('top')
      .needs(key('repo').of())
      .factory((repo) => repo.args),
  )
  t.same(
    (await start(registry(typed, await read('<bean id="repo" class="Plain" c:_0-ref="db"/>')))).get(
      'top',
    ),
    ['db'],
  )
  t.match(
    plan(await read('\n<bean\n id="a" class="Plain" p:x-ref="b"/>\n<alias name="no" alias="n"/>'))
      .left,
    [
      { path: ['n', 'no'], origin: 'b.xml:5' },
      { path: ['a', 'b'], origin: 'b.xml:3' },
    ],
  )
})

t.test('codecs type arguments and properties, and other text stays text', async (t) => {
  const classes = {
    Pool: {
      class: Plain,
      args: { host: undefined, size: io.number },
      properties: {
        idle: duration,
        ports: io.array(io.number),
        limits: io.record(io.string, io.boolean),
      },
    },
  }
  const pool = `<bean id="a" class="Pool" scope="prototype" c:size="08" c:host="007" p:idle="2s" p:other-name="1.10" p:args.note="x">
    <property name="ports"><list><value>1</value><value>2</value></list></property>
    <property name="limits"><props><prop key="a">on</prop></props></property></bean>`
  const container = await started(pool, { classes })
  const { args, ...rest } = container.get('a')
  t.strictSame(
    [[...args], args.note, rest],
    [['007', 8], 'x', { ports: [1, 2], limits: { a: true }, idle: 2000, otherName: '1.10' }],
  )
  t.not(container.get('a').ports, rest.ports)
  t.match(
    await faults(
      '<bean id="a" class="Pool" c:_0="h" c:_1="1,5" p:idle="2"/>\n<bean class="Pool" c:hots="h"/>',
      { classes },
    ),
    [
      "b.xml:2 The value of 'size' is not valid: expected a number",
      "b.xml:2 The value of 'idle'",
      "b.xml:3 It has no argument named 'hots'. Did you mean 'host'?",
    ],
  )
})

t.test(
  'autowiring by type and by constructor follows the contracts of the catalogue',
  async (t) => {
    const [Store, Absent] = [key('store').of(), key('absent').of()]
    const classes = {
      Store: { class: Plain, provides: [Store] },
      User: {
        class: Plain,
        args: { store: Store, label: io.string },
        properties: { store: Store, stores: all(Store), absent: Absent },
      },
    }
    const stores =
      '<bean id="s1" class="Store" primary="true"/><bean id="s2" class="Store"><qualifier value="fast"/></bean><bean id="s3" class="Store" autowire-candidate="false"/>'
    const container = await started(
      `${stores}<bean id="a" class="User" autowire="byType"/><bean id="b" class="User" autowire="constructor"><constructor-arg value="l"/></bean>`,
      { classes },
    )
    const [s1, s2, a, b] = ['s1', 's2', 'a', 'b'].map((name) => container.get(name))
    t.ok(
      a.store === s1 &&
        a.stores.length === 2 &&
        !('absent' in a) &&
        b.args[0] === s1 &&
        b.args[1] === 'l' &&
        container.get('fast') === s2,
    )
    t.match(
      plan(
        await read(
          '<bean class="Store"/><bean class="Store"/><bean class="User" autowire="byType"/>',
          { classes },
        ),
      ).left,
      [{ _tag: 'Ambiguous' }],
    )
    const picky = await started(
      '<beans default-autowire-candidates="*Store,x"><bean id="aStore" class="Store"/><bean id="b" class="Store"/></beans>',
      { classes },
    )
    t.equal(picky.get(Store), picky.get('aStore'))
  },
)

t.test('lookup methods, scoped proxies and the aware callbacks', async (t) => {
  class Aware {
    setApplicationContext(container) {
      this.container = container
    }
    close() {
      this.isClosed = true
    }
  }
  const container = await started(
    `<bean id="job" class="Plain" singleton="false"/><bean id="cart" class="Plain" scope="request" c:_0="x"><aop:scoped-proxy/></bean>
     <bean id="a" class="Aware" p:cart-ref="cart" destroy-method="(inferred)"><lookup-method name="newJob" bean="job"/></bean>`,
    { classes: { Aware } },
  )
  const a = container.get('a')
  t.ok(a.container === container && a.newJob() instanceof Plain && a.newJob() !== a.newJob())
  const request = container.openScope('request')
  t.equal(
    runInScope(request, () => a.cart.args),
    request.get('scopedTarget.cart').args,
  )
  await container.close()
  t.ok(a.isClosed)
})

t.test(
  'a factory or init method is awaited if the catalogue says so, and refused if not',
  async (t) => {
    const Db = {
      connect: async () => ({
        warm: async function () {
          await tick()
          this.isWarm = true
        },
      }),
    }
    const body = '<bean id="db" class="Db" factory-method="connect" init-method="warm"/>'
    const entry = (methods) => ({ classes: { Db: { class: Db, methods } } })
    t.ok(
      (await started(body, entry({ connect: { async: true }, warm: { async: true } }))).get('db')
        .isWarm,
    )
    t.match(
      (await rejection(started(body, entry({})))).message,
      /^b.xml:2: Creating 'db' failed: 'connect' is async/,
    )
    t.match(
      (await rejection(started(body, entry({ connect: { async: true } })))).message,
      "'warm' is async",
    )
  },
)

t.test('all problems of a read come together, each with its line', async (t) => {
  const lines = {
    '<bean id="a" class="Plian"/>': "Did you mean 'Plain'?",
    '<bean id="b" class="Plain" init-method="opne"/>':
      "no method 'opne' that a file may call. Did you mean 'open'?",
    '<bean id="c" class="Plain" lazy-int="true"/>': "Did you mean 'lazy-init'?",
    '<bean id="d" class="Plain"><proprety/></bean>': "Did you mean 'property'?",
    '<bean id="e" class="Plain" lazy-init="yes"/>': 'must be one of: true, false',
    '<bean id="f" class="Plain" p:x="#{1 + 1}"/>': '#{...} expression',
    '<bean id="g" parent="g"/>': 'parents form a cycle',
    '<bean id="h"/>': 'needs a class',
    '<bean id="i" class="Plain" c:_1="x"/>': 'index 0 is not given',
    '<bean id="j" class="Plain"><property name="x">text</property></bean>': 'cannot hold text',
    '<bean id="k" class="Plain"><property name="x"><bean parent="k"/></property></bean>':
      'nest too deep',
    '<bean id="l" class="Plain"><replaced-method/></bean>': 'cannot hold <replaced-method>',
    '<context:component-scan/>': '<context:component-scan> has no meaning here',
    '<tx:annotation-driven/>': "Give a handler for 'tx'",
    '<util:set id="m" set-class="java.util.TreeSet"/>': 'no counterpart',
    '<alias name="a"/>': "needs the attribute 'alias'",
  }
  const found = await faults(Object.keys(lines).join('\n'))
  Object.values(lines).forEach((reason, at) =>
    t.ok(
      found.some((each) => each.startsWith(`b.xml:${at + 2} `) && each.includes(reason)),
      reason,
    ),
  )
})

t.test('a file reaches nothing that Object or Function gives', async (t) => {
  for (const attributes of [
    'class="toString"',
    'class="__proto__"',
    'class="Plain" p:__proto__="x"',
    'class="Plain" p:constructor.prototype.x="x"',
    'class="Plain" p:toString="x"',
    'class="Plain" factory-method="constructor"',
    'class="Plain" factory-method="call"',
    'class="Plain" factory-method="bind"',
    'class="Plain" init-method="constructor"',
    'class="Plain" destroy-method="valueOf"',
    'factory-bean="typed" factory-method="constructor"',
  ])
    t.match(
      await faults(`<bean id="a" ${attributes}/>`),
      [/not in the option|cannot be set|may call/],
      attributes,
    )
  for (const attributes of [
    'factory-bean="typed" factory-method="call"',
    'class="Plain" p:args.push.x="x"',
    'class="Plain" p:open.name="x"',
  ])
    t.match(
      await rejection(
        start(
          registry(
            bean('typed').value(() => {}),
            await read(`<bean id="a" ${attributes}/>`),
          ),
        ),
      ),
      { path: ['a'] },
      attributes,
    )
  const { args } = (
    await started(
      '<bean id="a" class="Plain"><constructor-arg><props><prop key="__proto__">x</prop></props></constructor-arg></bean>',
    )
  ).get('a')
  t.same(Object.entries(args[0]), [['__proto__', 'x']])
})

t.test('another namespace gets a handler, or is ignored', async (t) => {
  const handlers = {
    jee: ({ attributes, children }, { resolve, dependency }) =>
      bean(attributes.get('id'))
        .needs(...children.map(dependency))
        .factory((...got) => [resolve(attributes.get('name')), ...got]),
  }
  const body =
    '<bean id="a" class="Plain"/><jee:lookup id="a" name="${n}"><value>v</value></jee:lookup><tx:x/><context:component-scan/><bean id="b" class="Plain" c:_0="#{x}"/>'
  const container = await started(body, {
    handlers,
    ignore: [`${SPRING}tx`, 'context:component-scan', '#{}'],
    environment: environmentOf({ n: 'N' }),
  })
  t.same([container.get('a'), container.get('b').args], [['N', 'v'], ['#{x}']])
  t.match(await faults('<jee:lookup/>', { handlers }), [
    'b.xml:2 The handler for <jee:lookup> failed',
  ])
})

t.test('placeholders see variables, reach imports, and show no secret', async (t) => {
  const cwd = folderWith(t, {
    'a.xml': xml(
      '<context:property-placeholder location="a.properties"/><import resource="${dir}/*.xml"/>',
    ),
    'a.properties': 'dir=sub\nhost=file',
    'sub/b.xml': xml('<bean id="b" class="Plain" c:_0="${host}"/><bean id="c" class="Plain"/>'),
    'later.xml': xml('<bean id="c" class="Plain" c:_0="later"/>'),
  })
  const container = await start(
    await readXml(['a.xml', 'later.xml'], { cwd, classes: { Plain }, env: { HOST: 'env' } }),
  )
  t.same([container.get('b').args, container.get('c').args], [['env'], ['later']])
  const options = {
    environment: environmentOf({ password: 'hunter2' }),
    classes: { N: { class: Plain, properties: { n: io.number } } },
  }
  const error = await rejection(
    read('<bean class="${password}"/>\n<bean class="N" p:n="${password}"/>', options),
  )
  t.equal(error.problems.length, 2)
  t.notMatch(inspect(error), 'hunter2')
})

t.test('a file is read however it was saved', async (t) => {
  const text = (encoding) =>
    `<?xml version="1.0" encoding="${encoding}"?>\r\n<s:beans xmlns:s="${SPRING}beans" xmlns:q="${SPRING}p"><s:bean id="a" class="Plain" q:x="é&#8364;"/></s:beans>`
  for (const bytes of [
    `\ufeff${text('UTF-8')}`,
    Buffer.from(text('ISO-8859-1'), 'latin1'),
    Buffer.from(`\ufeff${text('UTF-16')}`, 'utf16le').swap16(),
    text('UTF-16'),
  ])
    t.equal(
      (
        await start(
          await readXml('a.xml', { cwd: folderWith(t, { 'a.xml': bytes }), classes: { Plain } }),
        )
      ).get('a').x,
      'é€',
    )
})

t.test('entities, malformed files and excess are refused', async (t) => {
  const twice = Array.from({ length: 30 }, (_, at) => [
    `f${at}.xml`,
    xml(at < 29 ? `<import resource="f${at + 1}.xml"/>`.repeat(2) : ''),
  ])
  const cwd = folderWith(t, {
    ...Object.fromEntries(twice),
    'entity.xml': '<!DOCTYPE beans [<!ENTITY e SYSTEM "f0.xml">]>\n<beans>&e;</beans>',
    'open.xml': '<beans>\n<bean></beans>',
    'empty.xml': '',
    'root.xml': '<bean/>',
    'deep.xml': '<beans>'.repeat(1e5),
    'lost.xml': xml('<import resource="no.xml"/>'),
  })
  for (const [file, message] of Object.entries({
    'entity.xml': /entity.xml:2: .*never expanded/,
    'open.xml': 'open.xml:2: This is not well-formed',
    'empty.xml': 'root element',
    'root.xml': 'must be <beans>',
    'deep.xml': 'deeper than 100',
    'lost.xml': /lost.xml:2: There is no file '.*no.xml'/,
    'f0.xml': 'More than 1000 files',
  }))
    t.match((await rejection(readXml(file, { cwd }))).message, message)
  t.equal(
    (await started(`<util:list id="l">${'<null/>'.repeat(200_000)}</util:list>`)).get('l').length,
    200_000,
  )
})

t.test(
  "a configurer passes over nothing, and leaves an environment's own rules alone",
  async (t) => {
    const environment = environmentOf(
      { k: 'a$${b}', pin: '4711', sum: '#{1+1}' },
      { secrets: ['pin'] },
    )
    const configurer = '<context:property-placeholder/>'
    t.same(
      (
        await started(`${configurer}<bean id="a" class="Plain" c:_0="\${k}"/>`, { environment })
      ).get('a').args,
      ['a${b}'],
    )
    const body = `<context:property-placeholder local-override="ture"/>\n<bean class="\${pin}"/>\n<bean class="Plain" c:_0="\${sum}"/>\n<import resource="\${pin}.xml"/>`
    t.match((await faults(body, { environment })).sort(), [
      'must be true or false',
      'from a secret',
      '#{...} expression',
      'from a secret',
    ])
    t.match(
      (await rejection(started('<bean class="Plain" p:open="1"/>'))).message,
      "'open' is a method",
    )
    const classes = { N: { class: Plain, args: { n: io.array(io.union([io.number, io.null])) } } }
    const set =
      '<bean id="a" class="N"><constructor-arg><set><value>1</value><value>1</value><null/></set></constructor-arg></bean>'
    t.strictSame((await started(set, { classes })).get('a').args, [[1, null]])
  },
)
