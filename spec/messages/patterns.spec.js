// java.tsv holds what MessageFormat of OpenJDK 17 gives in Asia/Kolkata: pattern, locale, arguments, results.
import { readFileSync } from 'node:fs'
import { messageSource } from 'haricot/messages'
import t from 'tap'
import { thrown } from '../support/helpers.js'

process.env.TZ = 'Asia/Kolkata'

const format = (text, args, locale = 'en') =>
  messageSource({ '': { k: text } }).message('k', locale, args)

t.test("choices, numbers and dates give Java's result", async (t) => {
  const lines = readFileSync(new URL('java.tsv', import.meta.url), 'utf8')
    .trimEnd()
    .split('\n')
  for (const [pattern, locale, args, ...results] of lines.map((line) => line.split('\t'))) {
    const values = args
      .split(' ')
      .map((each) => (pattern.includes('date') ? new Date(+each) : +each))
    t.same(
      values.map((each) => format(pattern, [each], locale)),
      results,
      `${pattern} in ${locale}`,
    )
  }
})

t.test('a pattern that is not supported is refused, with its code', async (t) => {
  for (const [pattern, value, reason] of [
    ['{0,number,0.0E0}', 1, 'number pattern'],
    ['{0,number,¤0.00}', 1, 'number pattern'],
    ['{0,number,money}', 1, 'number pattern'],
    ['{0,number,0.0}', 'x', 'needs a number'],
    ['{0,date,YYYY-ww}', 0, "'YYYY' in the date pattern"],
    ['{0,date,yyyy}', 'x', 'needs a date'],
    ['{0,choice,2#a|1#b}', 1, 'rising limits'],
    ['{0,choice,0#a}', 'x', 'needs a number'],
    ['{1,choice,0#a}', 1, '"1" was not given'],
  ])
    t.match(thrown(() => format(pattern, [value])).message, new RegExp(`'k'.*${reason}`), pattern)
})

t.test("ICU's syntax and Java's mix, and text stays text", async (t) => {
  for (const [pattern, args, result] of [
    [`<a onclick="f('{0}')">x</a>`, ['u'], `<a onclick="f('u')">x</a>`],
    ['{0,number,integer} {0,number,Percent}', [2.5], '2 250%'],
    ['{0} {1}', [false, true], 'false true'],
    ['{on, select, false {off} other {on}}', { on: false }, 'off'],
    ['{n, plural, one {#} other {# for {sum,number,0.00}}}', { n: 1 }, '1'],
    ['{n, plural, one {#} other {# for {sum,number,0.00}}}', { n: 2, sum: 3 }, '2 for 3.00'],
    ["<a href='/help'>Help</a> for {0}", ['Ann'], "<a href='/help'>Help</a> for Ann"],
    ["<a href='{0}' id=''x''>{0}</a>", ['u'], "<a href='u' id='x'>u</a>"],
    ["l'<b>ami</b> de {0}", ['Ann'], "l'<b>ami</b> de Ann"],
    ["'<b>' '{0,choice,0#a}' {0}", ['x'], '<b> {0,choice,0#a} x'],
    ['{0,choice,0#{1}}', [0, "{0}'"], "{0}'"],
    ['{0, number, ::compact-short}', [1000], '1K'],
  ])
    t.equal(format(pattern, args), result, pattern)
})
