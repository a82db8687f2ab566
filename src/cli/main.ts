#!/usr/bin/env node
// The `haricot` command: reads its arguments, runs one of commands.ts, and prints the answer.
import '../locations.js'
import { parseArgs } from 'node:util'
import { refuse } from '../errors/error.js'
import { didYouMean, messageOf, renderProblems } from '../errors/render.js'
import { suggest } from '../errors/suggest.js'
import { plan, profiles, type BeanDefinitionRegistry } from '../index.js'
import { graphOf } from '../inspect/index.js'
import { COMMANDS, writeXmlClasses, type Command } from './commands.js'
import { loadParent, loadRegistry, ModuleFailure } from './load-registry.js'

const HELP = `Usage: haricot <command> <module> [options]

The module, JavaScript or TypeScript, exports a registry or a function that gives one.
No bean is built without --build or --start.

Commands:
  check <module>        Report every wiring problem, and warn of likely slips
  graph <module>        Print the graph
  unused <module>       List the beans that no --root leads to
  why <bean> <module>   Show what needs the bean
  settings <module>     List the settings that the beans read
  report <module>       Write one HTML file that works offline
  xml-classes <file>... Write the classes that Spring's XML files use, as TypeScript

Options:
  --export <name>       The export to use; without it, the default registry, the only one, or the default function
  --parent <module>     The registry of the parent container; module#name chooses an export
  --profile <names>     Active profiles; also sets PROFILES_ACTIVE for the module
  --root <name>         unused, why: a bean that the program gets itself; may be repeated
  --format <name>       graph: mermaid (the default) or dot
                        settings: table (the default), env for a .env.example, or schema
  --env-prefix <text>   settings: what the variables begin with
  --out <file>          settings, xml-classes, report: where to write; for a report, haricot-report.html by default
  --classpath <folder>  xml-classes: a root for classpath: locations; may be repeated
  --build               report: build and destroy the beans, and add the timeline
  --start               report: the same with their start hooks, which open ports and take real jobs
  --strict              check: fail on warnings too
  --json                Print JSON
  -h, --help            Print this

Exit code: 0 if all is well; 1 for wiring problems, unused beans or a failed start;
2 if the command could not do its work.`

const OPTIONS = {
  export: { type: 'string' },
  parent: { type: 'string' },
  profile: { type: 'string', multiple: true },
  root: { type: 'string', multiple: true },
  format: { type: 'string' },
  'env-prefix': { type: 'string' },
  classpath: { type: 'string', multiple: true },
  out: { type: 'string' },
  build: { type: 'boolean' },
  start: { type: 'boolean' },
  strict: { type: 'boolean' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const

const ONLY_FOR = {
  root: ['unused', 'why'],
  format: ['graph', 'settings'],
  'env-prefix': ['settings'],
  out: ['report', 'settings', 'xml-classes'],
  classpath: ['xml-classes'],
  build: ['report'],
  start: ['report'],
  strict: ['check'],
}

function usage(reason: string): never {
  refuse(undefined, `${reason} See haricot --help.`)
}

async function run(args: string[]): Promise<{ output: string; warning?: string; code: number }> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true })
  const [name, ...operands] = positionals
  if (values.help) return { output: HELP, code: 0 }
  if (name === undefined) refuse(undefined, HELP)
  const names = [...Object.keys(COMMANDS), 'xml-classes']
  if (!names.includes(name))
    usage(`There is no command '${name}'.${didYouMean(suggest(name, names))}`)
  for (const [option, commands] of Object.entries(ONLY_FOR))
    if (option in values && !commands.includes(name)) usage(`'${name}' has no --${option}.`)
  if (name === 'xml-classes') {
    if (operands.length === 0) usage("'xml-classes' takes one or more files.")
    const { text, json } = await writeXmlClasses(operands, values)
    return { output: values.json ? JSON.stringify(json, undefined, 2) : text, code: 0 }
  }
  const command = COMMANDS[name] as Command
  if (operands.length !== (name === 'why' ? 2 : 1))
    usage(`'${name}' takes ${name === 'why' ? 'a bean and ' : ''}a module.`)
  const formats = name === 'graph' ? ['mermaid', 'dot'] : ['table', 'env', 'schema']
  if (values.format !== undefined && !formats.includes(values.format))
    usage(`The format must be ${formats.join(' or ')}.`)
  if (name === 'unused' && !values.root) usage("'unused' needs at least one --root.")

  const active = values.profile?.flatMap((each) => each.split(','))
  if (active) process.env.PROFILES_ACTIVE = active.join()
  const file = operands.at(-1) as string
  const withProfiles = (loaded: BeanDefinitionRegistry): BeanDefinitionRegistry =>
    active ? loaded.pipe(profiles(...active)) : loaded
  const registry = withProfiles(await loadRegistry(file, values.export))
  const parent =
    values.parent === undefined ? undefined : withProfiles(await loadParent(values.parent))
  const parentPlan = parent && plan(parent)
  if (parentPlan?._tag === 'Left') {
    const { left: problems } = parentPlan
    const text = renderProblems(problems, 'start the parent')
    return { output: values.json ? JSON.stringify({ problems }, undefined, 2) : text, code: 1 }
  }
  const graph = graphOf(registry, { parent: parentPlan?.right })
  const { text, json, isFailure } = await command({
    ...values,
    file,
    registry,
    parent,
    graph,
    bean: operands[0] as string,
  })
  // The settings are listed for the very case that they are not there yet.
  const isBroken = graph.problems.length > 0 && name !== 'settings'
  return {
    output: values.json ? JSON.stringify(json, undefined, 2) : text,
    warning:
      isBroken && name !== 'check'
        ? 'The registry has wiring problems. Run haricot check.'
        : undefined,
    code: isFailure || isBroken ? 1 : 0,
  }
}

const print = (stream: NodeJS.WriteStream, text: string | undefined): Promise<unknown> =>
  new Promise((resolve) =>
    text === undefined
      ? resolve(undefined)
      : stream.on('error', resolve).write(`${text}\n`, resolve),
  )

// What the module logs goes to stderr, so that stdout holds only the answer.
globalThis.console = new console.Console(process.stderr)
const args = process.argv.slice(2)
const { output, warning, code } = await run(args).catch((error: unknown) => ({
  output: args.includes('--json') ? JSON.stringify({ error: messageOf(error) }) : undefined,
  warning: [messageOf(error), ...(error instanceof ModuleFailure ? error.frames : [])].join('\n'),
  code: 2,
}))
await Promise.all([print(process.stdout, output), print(process.stderr, warning)])
// The module may have left a timer or a socket open.
process.exit(code)
