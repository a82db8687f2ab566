// Adds the entry points that need Node, Bun or Deno.
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { start } from 'haricot'
import { httpScope } from 'haricot/http'
import { graphOf, htmlReport } from 'haricot/inspect'
import { loadEnvironment, shutDown } from 'haricot/node'
import { readXml } from 'haricot/xml'
import { smoke } from './smoke.js'

writeFileSync('app.yaml', 'a: ${b}')
writeFileSync('app.json', '{"b": "${c}"}')
writeFileSync('app.properties', 'c=${d}')
writeFileSync('.env.test', 'D=served')
writeFileSync(
  'beans.xml',
  '<beans><bean id="x" class="X" scope="request"><property name="a" value="${a}"/></bean></beans>',
)
const environment = await loadEnvironment(['app.*', '.env.test'], { env: {} })
const app = await readXml('beans.xml', { environment, classes: { X: class {} } })
const container = await start(app)
const server = createServer(
  httpScope(container, async (_, response) =>
    response.end(await Promise.resolve().then(() => container.get('x').a)),
  ),
)
await once(server.listen(0, '127.0.0.1'), 'listening')
const reply = await (await fetch(`http://127.0.0.1:${server.address().port}`)).text()
await shutDown(container, { servers: [server] })
console.log(await smoke(), reply, htmlReport(graphOf(app)).includes('<svg'))
