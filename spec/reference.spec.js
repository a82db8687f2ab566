// docs/reference.md is made from the doc comments. With --update, this rewrites it.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { OPTIONS } from './support/compiler.js'
import { ROOT } from './support/helpers.js'

const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const entries = Object.entries(exports)
  .filter(([, target]) => target.default?.endsWith('index.js'))
  .map(([path, target]) => [
    `haricot${path.slice(1)}`,
    join(ROOT, target.default.replace(/js$/, 'd.ts')),
  ])
const program = ts.createProgram(
  entries.map(([, file]) => file),
  OPTIONS,
)
const checker = program.getTypeChecker()

/** Of several overloads, the comment of the first that is meant for people. */
function commentOf({ declarations = [] }) {
  const comments = declarations
    .flatMap((each) => ts.getJSDocCommentsAndTags(each).filter(ts.isJSDoc))
    .map(({ comment }) => ts.getTextOfJSDocComment(comment)?.replace(/\s+/g, ' ') ?? '')
  return comments.find((each) => !each.startsWith('For the compiler only')) ?? ''
}

/** The fields of a definition are listed once, under DefinitionRecord. */
const isListedUnder = (owner, { declarations = [] }) =>
  declarations.every(
    ({ parent }) => parent.name?.text !== 'DefinitionRecord' || owner.name === 'DefinitionRecord',
  )

const isOurs = ({ declarations = [] }) =>
  declarations.some((each) => !each.getSourceFile().fileName.includes('node_modules'))

function membersOf(symbol) {
  if (!(symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class))) return []
  return checker
    .getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol))
    .filter(
      (member) => /^[a-z]/.test(member.name) && isOurs(member) && isListedUnder(symbol, member),
    )
}

function describe(name, symbol) {
  const members = membersOf(symbol).map(
    (each) => `  - \`${each.name}\`${commentOf(each) && `: ${commentOf(each)}`}`,
  )
  return [`- **\`${name}\`**: ${commentOf(symbol)}`, ...members].join('\n')
}

const sections = entries.map(([title, file]) => {
  const all = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .map((each) => [
      each.name,
      each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each,
    ])
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
  t.same(
    all.filter(([, symbol]) => !commentOf(symbol)).map(([name]) => name),
    [],
    `all of ${title} has a comment`,
  )
  const list = (isValue) =>
    all
      .filter(([, { flags }]) => !!(flags & ts.SymbolFlags.Value) === isValue)
      .map((each) => describe(...each))
      .join('\n')
  return `## \`${title}\`\n\n${list(true)}\n\n### Types of \`${title}\`\n\n${list(false)}\n`
})

const path = join(ROOT, 'docs/reference.md')
const text = `# Reference

Every export, with the comment that your editor shows for it. The editor also shows its signature.
\`npm run reference\` writes this page from the source.

${sections.join('\n')}`
if (process.argv.includes('--update')) writeFileSync(path, text)
t.equal(readFileSync(path, 'utf8'), text, 'the reference is up to date')
