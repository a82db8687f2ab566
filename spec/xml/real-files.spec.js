// What real applications' files use, and what Spring does with it.
import { bean, event, publisher, registry, start } from 'haricot'
import { integer } from 'haricot/config'
import { readXml } from 'haricot/xml'
import * as io from 'io-ts'
import t from 'tap'
import { folderWith, ref, rejection } from '../support/helpers.js'
import { faults, Plain, read, started, xml } from '../support/xml.js'

const CONFIG = 'org.springframework.beans.factory.config.'
const property = (name, body) => `<property name="${name}">${body}</property>`
const props = (key, value) => `<props><prop key="${key}">${value}</prop></props>`

class Box {
  static RED = 'red'
  static valueOf(name) {
    return { name }
  }
  static none() {
    return null
  }
  static join(...parts) {
    return parts.join('+')
  }
  enabled = true
  size = 1
  label = 'unset'
  items = []
  ports = [80]
  greet(name) {
    return `hello ${name}`
  }
}
const it = async (body, options) =>
  (await started(body, { ...options, classes: { Box, ...options?.classes } })).get('it')

t.test('text takes the type that its field holds', async (t) => {
  const box = await it(`<bean id="other" class="Box"/>
    <bean id="it" class="Box" p:enabled="false" p:size="08" p:Label="007" p:items="a, b" p:URL="u">
      ${property('ports', '<list><value>1</value></list>')}</bean>`)
  t.strictSame(
    { ...box },
    { enabled: false, size: 8, label: '007', items: ['a', 'b'], ports: [1], URL: 'u' },
  )
  t.match(
    (await it('<bean id="o" class="Box"/><bean id="it" class="Box" p:items-ref="o"/>')).items,
    [Box],
  )
  t.match(
    (await rejection(it('<bean id="it" class="Box" p:size="big"/>'))).message,
    "'size' holds a number",
  )

  class Setters {
    on = false
    parsed = false
    tags = []
    wait = 0
    setOn(on) {
      this.on = on
    }
    setParsed(text) {
      this.parsed = text === 'true'
    }
    setTags(text) {
      this.tags = text.split('|')
    }
    setWait(text) {
      this.wait = parseInt(text)
    }
  }
  const body =
    '<bean id="it" class="Setters" p:on="true" p:parsed="true" p:tags="a|b" p:wait="5s"/>'
  t.strictSame(
    { ...(await it(body, { classes: { Setters } })) },
    { on: true, parsed: true, tags: ['a', 'b'], wait: 5 },
  )
})

t.test("text takes the type of a codec, a base class's codec, or an argument's type", async (t) => {
  class Sub extends Plain {}
  const classes = {
    Base: { class: Plain, properties: { count: io.number, all: io.array(io.unknown) } },
    Sub,
    Typed: { class: Plain, args: { name: io.string, isOn: io.boolean, age: integer } },
  }
  const sub = await it(
    '<bean id="o" class="Box"/><bean id="it" class="Sub" p:Count="2" p:all-ref="o"/>',
    { classes },
  )
  t.strictSame([sub.count, sub.all.length], [2, 1])
  const args = (...all) =>
    all.map(([type, value]) => `<constructor-arg type="${type}" value="${value}"/>`).join('')
  const given = args(['int', '7'], ['boolean', 'false'], ['java.lang.String', '8'])
  t.strictSame((await it(`<bean id="it" class="Typed">${given}</bean>`, { classes })).args, [
    '8',
    false,
    7,
  ])
  t.strictSame(
    (await it(`<bean id="it" class="Plain" c:_="z">${given}${args(['int[]', '1,2'])}</bean>`)).args,
    [7, false, '8', [1, 2], 'z'],
  )
  t.match(await faults(`<bean class="Plain">${args(['int', '1.5'])}</bean>`), ['not of type int'])
})

t.test('what was right as text, or in its written order, stays so', async (t) => {
  class Parsing {
    static NO = 'false'
    on = true
    hosts = []
    copied = []
    strict = true
    setOn(text) {
      this.on = text !== 'false'
    }
    setHosts(text) {
      this.hosts = [text]
    }
    setCopied(list) {
      this.copied = [...list]
    }
    setStrict(flag) {
      this.strict = Boolean(flag)
    }
  }
  const classes = {
    Parsing: { class: Parsing, properties: { z: io.boolean } },
    Point: { class: Plain, args: { x: io.number, y: io.number } },
  }
  const body =
    '<bean id="it" class="Parsing" p:on="false" p:hosts="a" p:copied="ab" p:strict="false" p:Bucket="b" p:z="#{T(Parsing).NO}"/>'
  t.strictSame(
    { ...(await it(body, { classes })) },
    { on: false, hosts: ['a'], copied: ['ab'], strict: false, Bucket: 'b', bucket: 'b', z: false },
  )
  const point =
    '<bean id="it" class="Point"><constructor-arg value="1"/><constructor-arg type="int" value="2"/></bean>'
  t.strictSame((await it(point, { classes })).args, [1, 2])
  const arrays = `<bean id="it" class="Plain"><constructor-arg type="long" value="9223372036854775807"/>
    <constructor-arg type="boolean[]"><array><value>false</value></array></constructor-arg></bean>`
  t.strictSame((await it(arrays)).args, ['9223372036854775807', [false]])
})

t.test('a callback that is recognised by name can be switched off', async (t) => {
  const log = []
  class Entity {
    getObject() {}
    afterPropertiesSet() {
      log.push('init')
    }
    destroy() {
      log.push('destroy')
    }
    close() {
      log.push('close')
    }
  }
  const callbacks = { getObject: false, afterPropertiesSet: false, destroy: false }
  const container = await started('<bean id="it" class="Entity" destroy-method="(inferred)"/>', {
    classes: { Entity: { class: Entity, callbacks } },
  })
  t.type(container.get('it'), Entity)
  await container.close()
  t.same(log, ['close'])
  class Store {
    getObject(key) {
      return key
    }
  }
  t.type(await it('<bean id="it" class="Store"/>', { classes: { Store } }), Store)
})

t.test('a configurer resolves placeholders however it is defined', async (t) => {
  const configurer = `class="${CONFIG}PropertyPlaceholderConfigurer"`
  const factory = `class="${CONFIG}PropertiesFactoryBean"`
  const local = property('properties', props('k', 'v'))
  const classes = {
    Box,
    Mine: { configurer: 'PropertyPlaceholderConfigurer', properties: { own: undefined } },
  }
  const label = async (body, env = {}, value = '${k}') => {
    const cwd = folderWith(t, {
      'conf/b.xml': xml(`${body}<bean id="it" class="Box" p:label="${value}"/>`),
      'conf/a.properties': 'k=first',
      'root/b.properties': 'k=v',
    })
    return (
      await start(await readXml('conf/b.xml', { cwd, classpath: ['root'], classes, env }))
    ).get('it').label
  }
  for (const [body, env] of [
    [`<bean parent="base">${local}</bean><bean id="base" abstract="true" ${configurer}/>`],
    [`<bean class="Mine" p:own="1">${local}</bean>`],
    [
      `<bean ${configurer} p:properties-ref="p"/><bean id="p" ${factory} p:location="b.properties"/>`,
    ],
    [`<bean ${configurer}>${property('properties', `<bean ${factory}>${local}</bean>`)}</bean>`],
    [
      '<context:property-placeholder location="${FILES}"/>',
      { FILES: 'a.properties, b.properties' },
    ],
    [
      `<bean ${configurer} p:systemPropertiesMode="2" p:searchSystemEnvironment="false">${local}</bean>`,
      { K: 'env' },
    ],
  ])
    t.equal(await label(body, env), 'v', body)
  const noDefaults = `<bean ${configurer}>${property('valueSeparator', '<null/>')}</bean>`
  t.match((await rejection(label(noDefaults, {}, '${k:d}'))).message, "'k:d' is not set")
  t.match(await faults('<bean class="a.MyPlaceholderConfigurer"/>'), [
    "{ configurer: 'PropertyPlaceholderConfigurer' }",
  ])
  t.match(await faults(`<bean id="p" ${factory} p:properties-ref="p"/>`), ['refer to themselves'])
})

t.test('a lookup method passes its arguments on', async (t) => {
  const owner = await it(`<bean id="job" class="Plain" scope="prototype" c:_0="own" p:x="1"/>
    <bean id="it" class="Plain"><lookup-method name="make" bean="job"/></bean>`)
  t.same(
    [owner.make(), owner.make(1, 2)].map(({ args, x }) => [args, x]),
    [
      [['own'], '1'],
      [[1, 2], '1'],
    ],
  )
})

t.test('postProcessBeanFactory changes the definitions before the plan', async (t) => {
  const log = []
  class Tuner {
    postProcessBeanFactory(factory) {
      log.push(factory.getBeanDefinitionNames())
      const definition = factory.getBeanDefinition(this.target)
      const values = definition.getPropertyValues()
      values.add('size', `${values.get('size')}0`).add('peer', ref('lazy'))
      values.removePropertyValue('label')
      definition.setScope('prototype')
      factory.getBeanDefinition('lazy').setLazyInit(true)
    }
    destroy() {
      log.push('destroyed')
    }
  }
  const body = (target) =>
    `<bean id="tuner" class="Tuner" p:target="${target}"/><bean id="it" class="Box" p:size="4" p:label="x"/><bean id="lazy" class="Box"/>`
  const app = await read(body('it'), { classes: { Box, Tuner } })
  t.same(log, [['tuner', 'it', 'lazy'], 'destroyed'])
  t.ok(app.definitions.find(({ name }) => name === 'lazy').isLazy)
  const container = await start(app)
  t.match(container.get('it'), { size: 40, label: 'unset', peer: Box })
  t.ok(container.isPrototype('it'))
  t.match(await faults(body('ti'), { classes: { Box, Tuner } }), [/^b.xml:2 .*no bean 'ti'/])
})

t.test('afterSingletonsInstantiated and onApplicationEvent are called', async (t) => {
  const log = []
  const Placed = event('placed').of()
  class Listener {
    afterSingletonsInstantiated() {
      log.push('all built')
    }
    onApplicationEvent(heard) {
      log.push(heard.type ?? heard)
    }
  }
  const classes = {
    Listener,
    Own: { class: Listener, events: [Placed], callbacks: { afterSingletonsInstantiated: false } },
  }
  const last = bean('last')
    .needs(publisher(Placed))
    .factory((publish) => (log.push('last'), publish))
  const container = await start(
    registry(await read('<bean class="Listener"/><bean class="Own"/>', { classes }), last),
  )
  await container.get(last)('order')
  await container.close()
  t.same(log, ['last', 'all built', 'ContextRefreshedEvent', 'order', 'ContextClosedEvent'])
})

t.test('an element of another namespace never leaves a list without a word', async (t) => {
  const body = '<util:list id="it"><value>a</value><jee:lookup name="b"/><tx:skip/></util:list>'
  t.match(await faults(body, { ignore: ['jee', 'tx'] }), [
    "Give a handler for 'jee:lookup'",
    "'tx:skip'",
  ])
  const handlers = {
    jee: ({ attributes }) => bean('x').value(attributes.get('name')),
    tx: () => undefined,
  }
  t.same(await it(body, { handlers }), ['a', 'b'])
})

t.test("constants, Java's own classes and Spring's FactoryBeans need no entry", async (t) => {
  const spring = (name, attributes, body = '') =>
    `<bean id="it" class="${CONFIG}${name}" ${attributes}>${body}</bean><bean id="box" class="Box"/>`
  const list = '<list><value>a</value><value>a</value></list>'
  for (const [body, value] of [
    ['<util:constant id="it" static-field="Box.RED"/>', 'red'],
    [
      '<util:list id="it"><util:constant static-field="Box.RED"/><value>#{T(Box).RED}</value><value>#{null}</value></util:list>',
      ['red', 'red', null],
    ],
    ['<util:list id="it"><value>#{T(Integer).MAX_VALUE}</value></util:list>', [2147483647]],
    ['<bean id="it" class="Box" factory-method="valueOf" c:_="x"/>', { name: 'x' }],
    [
      '<bean id="it" class="Box" factory-method="none" init-method="init" destroy-method="end"/>',
      null,
    ],
    ['<bean id="it" class="java.lang.String" c:_0="007"/>', '007'],
    [
      '<bean id="it" class="java.lang.Integer"><constructor-arg type="java.lang.String" value="7"/></bean>',
      7,
    ],
    ['<bean id="it" class="java.lang.Boolean" factory-method="valueOf" c:_0="false"/>', false],
    [spring('ListFactoryBean', '', property('sourceList', list)), ['a', 'a']],
    [spring('SetFactoryBean', '', property('sourceSet', list)), new Set(['a'])],
    [spring('MapFactoryBean', '', property('sourceMap', props('k', 'v'))), new Map([['k', 'v']])],
    [spring('PropertiesFactoryBean', '', property('properties', props('k', 'v'))), { k: 'v' }],
    [spring('FieldRetrievingFactoryBean', 'p:staticField="Box.RED"'), 'red'],
    [spring('FieldRetrievingFactoryBean', 'p:targetObject-ref="box" p:targetField="size"'), 1],
    [
      `<util:list id="it"><bean id="Box.RED" class="${CONFIG}FieldRetrievingFactoryBean"/></util:list>`,
      ['red'],
    ],
    [
      spring('MethodInvokingFactoryBean', 'p:staticMethod="Box.join"', property('arguments', list)),
      'a+a',
    ],
    [
      spring(
        'MethodInvokingFactoryBean',
        'p:targetObject-ref="box" p:targetMethod="greet" p:arguments="Ann"',
      ),
      'hello Ann',
    ],
  ])
    t.strictSame(await it(body), value, body)
  t.type(
    (await it(spring('ObjectFactoryCreatingFactoryBean', 'p:targetBeanName="box"'))).getObject(),
    Box,
  )

  for (const [body, reason] of [
    ['<util:constant static-field="Box.BLUE"/>', "no static field 'BLUE'"],
    ['<util:constant static-field="Box.prototype"/>', 'no static field'],
    ['<bean class="Plain" p:x="#{T(process).env}"/>', 'not in the option classes'],
    ['<bean class="Plain" factory-method="valueOf"/>', 'that a file may call'],
    [
      spring('MethodInvokingFactoryBean', 'p:staticMethod="Box.constructor"'),
      'that a file may call',
    ],
    [
      spring('MethodInvokingFactoryBean', 'p:staticMethod="java.lang.System.exit"'),
      'not in the option classes',
    ],
    [spring('ListFactoryBean', 'p:sourceLsit="a"'), "Did you mean 'sourceList'?"],
  ])
    t.match(await faults(body, { classes: { Box } }), [reason], body)
})

t.test('each missing class is named once', async (t) => {
  t.same(await faults('<bean class="a.A"/>\n<bean class="a.A"/>\n<bean class="b.Other"/>'), [
    "b.xml:2 The class 'a.A' is not in the option classes. The command 'haricot xml-classes' writes the whole list.",
    "b.xml:4 The class 'b.Other' is not in the option classes.",
  ])
})
