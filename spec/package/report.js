// Drives the report with real keys and clicks. With SCREENSHOTS set to a folder, it saves what it sees.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { folderWith, ROOT } from '../support/helpers.js'
import { openPage } from './tools.js'

const ODD = '</script><img src=x onerror=alert(1)>'

async function openReport(t, size, inModules) {
  const load = (path) => import(pathToFileURL(join(ROOT, 'dist', path)))
  const [{ bean, defineModule, key, registry }, inspect] = await Promise.all(
    ['index.js', 'inspect/index.js'].map(load),
  )
  const keyOf = (at) => key(at === 7 ? ODD : `service${at}`).of()
  const needsOf = (at) => (at ? [...new Set([at >> 1, at >> 3])] : [])
  const beans = Array.from({ length: size }, (_, at) =>
    bean(keyOf(at))
      .needs(...needsOf(at).map(keyOf))
      .asyncFactory(() =>
        at === 5 ? new Promise((resolve) => setTimeout(resolve, 300)) : Promise.resolve(at),
      ),
  )
  const moduleOf = (number) => {
    const own = Array.from({ length: 10 }, (_, at) => 10 * number + at)
    const needs = [...new Set(own.flatMap(needsOf))].filter((at) => !own.includes(at)).map(keyOf)
    return defineModule(
      `part${number}`,
      { needs, exports: own.map(keyOf) },
      registry(own.map((at) => beans[at])),
    )
  }
  const app = registry(
    inModules ? Array.from({ length: size / 10 }, (_, at) => moduleOf(at)) : beans,
  )
  const { container, timeline } = await inspect.timedStart(app)
  await container.close()
  const { page, complaints } = await openPage(t)
  const html = inspect.htmlReport(inspect.graphOf(app), { timeline })
  await page.goto(pathToFileURL(join(folderWith(t, { 'report.html': html }), 'report.html')).href)
  return { page, complaints }
}

/** The names in the picture. Each must lie within it, in letters large enough to read. */
async function readable(t, page, title) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${title}.png`) })
  const boxes = await page.$$eval('.bean', (all) =>
    all.map((each) => {
      const [box, picture] = [each, each.ownerSVGElement].map((it) => it.getBoundingClientRect())
      const isInside =
        box.left >= picture.left &&
        box.right <= picture.right &&
        box.top >= picture.top &&
        box.bottom <= picture.bottom
      return { name: each.querySelector('text').textContent, isFine: isInside && box.height >= 20 }
    }),
  )
  t.same(
    boxes.filter(({ isFine }) => !isFine),
    [],
    title,
  )
  return boxes.map(({ name }) => name)
}

export function checkReport(test) {
  for (const [size, inModules, opensOn] of [
    [10, false, 10],
    [300, true, 30],
    [1500, true, 150],
    [1500, false, 3],
  ])
    test(`the report at ${size} beans${inModules ? ' in modules' : ''}`, async (t) => {
      const { page, complaints } = await openReport(t, size, inModules)
      const title = `${size}${inModules ? '-modules' : ''}`
      t.equal((await readable(t, page, title)).length, opensOn)
      t.equal(await page.textContent('.row button'), 'service5', 'the slow bean leads')
      if (inModules) {
        await page.click('[data-group="0"]')
        t.equal((await readable(t, page, `${title}-opened`)).length, 10)
      }

      await page.click('#search')
      await page.keyboard.type('IMGx')
      await page.keyboard.press('Backspace')
      t.same(
        [await page.inputValue('#search'), await page.textContent('#details h2')],
        ['IMG', '1 found'],
      )
      await page.keyboard.press('Enter')
      const users = [14, 15, 56, 57, 58, 59, 60, 61, 62, 63].filter((at) => at < size)
      t.same(await readable(t, page, `${title}-bean`), [
        ODD,
        ...[3, 0, ...users].map((at) => `service${at}`),
      ])
      await page.click('.bean:has-text("service3")')
      t.equal(await page.textContent('#details h2'), 'service3')

      const view = () => page.getAttribute('#picture', 'viewBox')
      const views = [await view()]
      await page.mouse.wheel(0, 300)
      await page.waitForFunction(
        `document.getElementById('picture').getAttribute('viewBox') !== '${views[0]}'`,
      )
      views.push(await view())
      await page.mouse.down()
      await page.mouse.move(100, 200, { steps: 5 })
      await page.mouse.up()
      views.push(await view())
      await page.click('#fit')
      t.same([new Set(views).size, await page.locator('.bean').count(), complaints], [3, size, []])
    })
}
