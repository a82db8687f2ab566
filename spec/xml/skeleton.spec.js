// haricot xml-classes.
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { plan } from 'haricot'
import { readXml, xmlClasses } from 'haricot/xml'
import t from 'tap'
import ts from 'typescript'
import { compile } from '../support/compiler.js'
import { folderWith, node, ROOT } from '../support/helpers.js'
import { xml } from '../support/xml.js'

const ODD = 'x&quot;`${*/&#10;throw 1//'

t.test('the skeleton compiles, and the files plan with it under each profile', async (t) => {
  const cwd = folderWith(t, {
    'app.xml': xml(`<import resource="more.xml"/><tx:annotation-driven/><jee:jndi-lookup id="jndi"/>
      <bean class="a.MyPlaceholderConfigurer" p:location="app.properties" p:own="1"/>
      <bean id="base" abstract="true" p:debug="\${debug}" p:password="1234" destroy-method="close"/>
      <bean id="pool" class="a.Pool" parent="base" c:url="u" c:size="8" p:source-ref="jndi" p:level="#{T(a.Level).HIGH}">
        <property name="ports"><list><value>1</value></list></property></bean>
      <bean factory-bean="pool" factory-method="open" c:_0="true" p:x="#{1 + 1}"/>
      <beans profile="dev"><bean id="db" class="a.Db" factory-method="valueOf" c:_0="1"/></beans>
      <beans profile="prod"><bean id="db" class="a.RealDb" autowire="constructor"/></beans>`),
    'more.xml': xml(
      `<bean class="${ODD.replace('$', '')}" init-method="${ODD}"><property name="a b" value="1"/></bean><bean class="__proto__"/>`,
    ),
    'app.properties': 'debug=true',
    'out/node_modules/.keep': '',
  })
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction')
  symlinkSync(ROOT, join(cwd, 'out/node_modules/haricot'), 'junction')
  const run = (...args) => node([join(ROOT, 'dist/cli/main.js'), 'xml-classes', ...args], { cwd })
  t.match(await run('app.xml', '--out', 'classes.ts'), { code: 0 })
  t.match(await run('app.xml', '--out', 'classes.ts'), { code: 2, stderr: 'exists already' })
  t.match(await run('none.xml'), { code: 2, stderr: 'none.xml: There is no such file' })

  const source = readFileSync(join(cwd, 'classes.ts'), 'utf8')
  for (const line of [
    'url: t.string',
    'size: t.number',
    'debug: t.boolean',
    'password: t.string',
    'ports: t.array(t.number)',
  ])
    t.match(source, line)
  t.same(compile(new Map([[join(ROOT, 'classes.ts'), source]])).errors, [])
  const { outputText } = ts.transpileModule(source, {
    compilerOptions: { target: 'es2022', module: 'es2022' },
  })
  writeFileSync(join(cwd, 'out/classes.mjs'), outputText)
  const options = await import(pathToFileURL(join(cwd, 'out/classes.mjs')))
  t.same(options.ignore, ['#{}', 'tx:annotation-driven'])
  for (const profile of ['dev', 'prod'])
    t.same(
      plan(await readXml('app.xml', { ...options, cwd, env: {}, profiles: [profile] })).left,
      undefined,
    )
})

t.test('the skeleton names what is still to be supplied, and invents no configurer', async (t) => {
  const cwd = folderWith(t, {
    'app.xml': xml(`<context:component-scan base-package="shop"/>
      <context:property-placeholder location="app.properties"/>
      <bean id="mail" class="shop.MailPropertiesConfigurer" p:host="\${mail.host}" p:port="\${port}" p:from="\${from:me}"/>
      <bean class="java.util.ArrayList"/><bean class="shop.PriceOverrideConfigurer" p:locations="Bern,Rome"/>
      <bean class="shop.Checkout" depends-on="schema" p:prices-ref="prices" p:mail-ref="mail"/>`),
    'app.properties': 'port=25',
  })
  const source = await xmlClasses('app.xml', { cwd })
  t.same(source.match(/(?<=^\/\/ {3}).*/gm), ['"prices"', '"schema"', '"mail.host"'])
  t.notMatch(source, /configurer:|ArrayList/)
  t.match(source, '"shop.MailPropertiesConfigurer": {')
})
