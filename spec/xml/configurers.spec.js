// Placeholder configurers, properties beans and profiles, where they meet files and variables.
import t from 'tap'
import { folderWith } from '../support/helpers.js'
import { faults, started } from '../support/xml.js'

const OLDER = 'org.springframework.beans.factory.config.PropertyPlaceholderConfigurer'
const NEWER = 'org.springframework.context.support.PropertySourcesPlaceholderConfigurer'
const PROPERTIES = 'org.springframework.beans.factory.config.PropertiesFactoryBean'

const using = (name) => `<bean id="it" class="Plain" c:_0="\${${name}}"/>`
const argument = async (body, options) => (await started(body, options)).get('it').args[0]
const configurer = (className, entries, attributes = '') =>
  `<bean class="${className}" ${attributes}><property name="properties"><map>${entries}</map></property></bean>`

t.test('the older configurers match a variable exactly', async (t) => {
  const body = (...rest) => configurer(...rest) + using('user')
  const entry = '<entry key="user" value="shop"/>'
  const overriding = body(OLDER, entry, 'p:systemPropertiesMode="2"')
  t.equal(await argument(overriding, { env: { USER: 'deploy' } }), 'shop')
  t.equal(await argument(overriding, { env: { user: 'deploy' } }), 'deploy')
  const byConstant = body(OLDER, entry).replace(
    '>',
    `><property name="systemPropertiesMode"><util:constant static-field="${OLDER}.SYSTEM_PROPERTIES_MODE_OVERRIDE"/></property>`,
  )
  t.equal(await argument(byConstant, { env: { user: 'deploy' } }), 'deploy')
  t.equal(await argument(body(NEWER, entry), { env: { USER: 'deploy' } }), 'deploy')
  t.match(await faults(body(OLDER, ''), { env: { USER: 'deploy' } }), ["'user'"])
})

t.test('a null stays null, and an entry may be a reference', async (t) => {
  const text = '<bean id="host" class="java.lang.String" c:_0="smtp1"/><bean id="x" class="Plain"/>'
  const body =
    text +
    configurer(
      OLDER,
      '<entry key="none"><null/></entry><entry key="mail" value-ref="host"/><entry key="odd" value-ref="x"/>',
    )
  t.equal(await argument(body + using('none')), null)
  t.equal(await argument(body + using('mail')), 'smtp1')
  const overriding = configurer(
    OLDER.replace('Placeholder', 'Override'),
    '<entry key="x.a" value-ref="x"/>',
  )
  t.match(await faults(text + overriding), ["The entry 'x.a' is no text"])
  t.match(await faults(body + using('odd')), ["The entry 'odd' is no text"])
  t.equal(
    await argument(
      configurer(OLDER, '<entry key="a" value="nil"/>', 'p:nullValue="nil"') +
        configurer(NEWER, '') +
        using('a'),
    ),
    null,
  )
})

t.test('both spellings of a properties bean load alike', async (t) => {
  const classpath = [
    folderWith(t, { 'app.properties': 'stage=live', 'mail-live.properties': 'host=smtp1' }),
  ]
  const location = 'classpath:mail-${stage}.properties'
  const placeholders = '<context:property-placeholder location="classpath:app.properties"/>'
  for (const properties of [
    `<util:properties id="it" location="${location}"><prop key="host">a</prop><prop key="b">\${stage}</prop></util:properties>`,
    `<bean id="it" class="${PROPERTIES}" p:location="${location}"><property name="properties"><value>host=a\nb=\${stage}</value></property></bean>`,
  ])
    for (const body of [placeholders + properties, properties + placeholders])
      t.same((await started(body, { classpath })).get('it'), { host: 'smtp1', b: 'live' })
})

t.test('the variable for the active profiles counts, unless the option is given', async (t) => {
  const body = ['default', 'live']
    .map((name) => `<beans profile="${name}"><bean id="it" class="Plain" c:_0="${name}"/></beans>`)
    .join('')
  t.equal(await argument(body), 'default')
  t.equal(await argument(body, { env: { SPRING_PROFILES_ACTIVE: 'a, live' } }), 'live')
  t.equal(await argument(body, { env: { PROFILES_ACTIVE: 'live' } }), 'live')
  t.equal(await argument(body, { env: { PROFILES_ACTIVE: 'live' }, profiles: [] }), 'default')
})
