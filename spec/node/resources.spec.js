import { createServer } from 'node:http'
import { basename, join, relative } from 'node:path'
import { text } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { inspect } from 'node:util'
import {
  defineResource,
  findResources,
  loadEnvironment,
  resource,
  textResource,
} from 'haricot/node'
import t from 'tap'
import { folderWith, listen, rejection, thrown } from '../support/helpers.js'

const cwd = folderWith(t, {
  'one/conf/b.txt': 'b',
  'one/conf/a.txt': 'a',
  'one/conf/Z.txt': 'Z',
  'two/conf/a.txt': 'second',
  'two/conf/c.txt': 'c',
  'odd [1] (x) %/f.txt': 'odd',
  'node_modules/@scope/lib/package.json': '{"exports":{}}',
  'node_modules/@scope/lib/x.txt': 'packaged',
})
const options = { cwd, classpath: ['one', pathToFileURL(join(cwd, 'two'))] }
const texts = async (location, more) =>
  Promise.all((await findResources(location, { ...options, ...more })).map((each) => each.text()))

t.test('a file answers every question', async (t) => {
  const file = resource('one/conf/a.txt', options)
  t.same(
    [
      await file.exists(),
      await file.size(),
      [...(await file.bytes())],
      await text(file.stream()),
      await text(file.stream()),
    ],
    [true, 1, [97], 'a', 'a'],
  )
  t.type(await file.lastModified(), Date)
  t.same(
    [
      basename(file.description),
      await file.relative('../../two/conf/c.txt').text(),
      await file.relative('no').exists(),
    ],
    ['a.txt', 'c', false],
  )
  for (const read of ['text', 'size'])
    t.match((await rejection(file.relative('no')[read]())).message, /no: There is no such file/)
  t.match((await rejection(resource('one', options).text())).message, 'one: It cannot be read')
  t.match(
    (await rejection(resource('two/conf/a.txt', { cwd, maxBytes: 3 }).text())).message,
    'larger than 3 bytes',
  )
})

t.test('each kind of location', async (t) => {
  const odd = pathToFileURL(join(cwd, 'odd [1] (x) %/f.txt'))
  const schemes = {
    mem: (location) =>
      defineResource({
        description: location,
        stat: async () => ({}),
        chunks: () => [Buffer.from(location)],
      }),
  }
  for (const [location, expected] of [
    ['one\\conf\\a.txt', ['a']],
    ['file:one/conf/a.txt', ['a']],
    [`file:${cwd}/one/conf/a.txt`, ['a']],
    [odd, ['odd']],
    [odd.href, ['odd']],
    ['odd [1] (x) %/*.txt', ['odd']],
    ['*/conf/?.txt', ['Z', 'a', 'b', 'second', 'c']],
    [`${cwd}/**/{c,b}.txt`, ['b', 'c']],
    ['classpath:/conf/a.txt', ['a']],
    ['classpath:conf/c.txt', ['c']],
    ['classpath*:conf/a.txt', ['a', 'second']],
    ['classpath:conf/*.txt', ['Z', 'a', 'b']],
    ['classpath*:**/*.txt', ['Z', 'a', 'b', 'second', 'c']],
    ['npm:@scope/lib/x.txt', ['packaged']],
    ['npm:@scope/lib/*.txt', ['packaged']],
    ['mem:x', ['mem:x']],
    [textResource('é', 'x'), ['é']],
    ['optional:no.txt', []],
    ['optional:no/*.txt', []],
    ['optional:classpath:no', []],
    ['optional:npm:no/x', []],
    ['optional:one/conf/a.txt', ['a']],
  ])
    t.same(await texts(location, { schemes }), expected, String(location))
  t.equal(await resource(relative(process.cwd(), join(cwd, 'one/conf/a.txt'))).text(), 'a')
  t.equal(
    await resource('classpath:conf/b.txt', options).relative('c.txt').text(),
    'c',
    'a neighbour may be in another root',
  )
})

t.test('a wrong location says what to do', async (t) => {
  for (const [location, message] of Object.entries({
    'no/*.txt': 'No file matches',
    'clsspath:x': "Did you mean 'classpath'?",
    'classpath:../x': 'leads out of the classpath',
    'C:\\no.txt': 'no such file',
    'file://host/x': 'no file URL',
  }))
    t.match((await rejection(texts(location))).message, message)
  t.match(thrown(() => resource('classpath:x')).message, 'the option classpath')
  t.match(thrown(() => textResource('', 'x').relative('y')).message, 'no folder')
})

t.test('HTTP has a timeout and a size cap, and shows no credentials', async (t) => {
  const address = await listen(
    t,
    createServer((request, response) => {
      const path = request.url.split('?')[0]
      if (path === '/stalls') response.write('x')
      else if (path === '/endless')
        response
          .on('drain', () => response.write(Buffer.alloc(2 ** 17)))
          .write(Buffer.alloc(2 ** 17))
      else if (path === '/app.json')
        response
          .writeHead(200, { 'last-modified': new Date(1000).toUTCString() })
          .end(JSON.stringify({ who: request.headers.authorization }))
      else response.writeHead(path === '/broken' ? 500 : 404).end()
    }),
  )
  const at = (path) => `${address.replace('//', '//ann:hunter2@')}${path}?token=hunter2`
  const file = resource(new URL(at('/app.json')))
  t.same(
    [
      await file.exists(),
      await file.lastModified(),
      await file.size(),
      await file.relative('no').exists(),
    ],
    [true, new Date(1000), 32, false],
  )
  const environment = await loadEnvironment([at('/app.json'), `optional:${at('/no.json')}`], {
    env: {},
  })
  t.same(
    [environment.get('who'), environment.originOf('who')],
    [`Basic ${btoa('ann:hunter2')}`, `${address}/app.json:1`],
  )
  for (const [path, message, limits] of [
    ['/stalls', 'longer than 50 ms', { timeout: 50 }],
    ['/endless', 'larger than 200000', { maxBytes: 2e5 }],
    ['/broken', 'answered 500'],
    ['/no', 'no such file'],
  ]) {
    const error = await rejection(resource(at(path), limits).text())
    t.match(error.message, message)
    t.notMatch(inspect(error), 'hunter2')
  }
})
