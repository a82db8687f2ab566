// What each command does.
import { existsSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { basename } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { envExample, listSettings, settingsSchema } from '../config/index.js'
import { refuse } from '../errors/error.js'
import { messageOf, renderProblems } from '../errors/render.js'
import {
  start as startContainer,
  type BeanDefinitionRegistry,
  type Wiring,
  type WiringProblem,
} from '../index.js'
import {
  htmlReport,
  timedStart,
  toDot,
  toMermaid,
  unusedBeans,
  warningsOf,
  whyNeeded,
  type Graph,
  type Timeline,
} from '../inspect/index.js'
import { atRest, mapEach } from '../registry/traverse.js'

export interface Request {
  readonly file: string
  readonly registry: BeanDefinitionRegistry
  readonly parent: BeanDefinitionRegistry | undefined
  readonly graph: Graph
  readonly bean: string
  readonly root?: string[]
  readonly format?: string
  readonly out?: string
  readonly start?: boolean
  readonly build?: boolean
  readonly strict?: boolean
  readonly 'env-prefix'?: string
}

export interface Answer {
  readonly text: string
  readonly json: unknown
  /** Whether there is something to mend, besides wiring problems. */
  readonly isFailure?: boolean
}

const UNSEEN = 'Look-ups by name at run time cannot be seen: name such beans with --root.'

async function startOnce(
  registry: BeanDefinitionRegistry,
  above: BeanDefinitionRegistry | undefined,
): Promise<{ timeline?: Timeline; error?: string }> {
  let timeline: Timeline | undefined
  try {
    const parent = above && (await startContainer(above))
    try {
      const started = await timedStart(registry, { parent })
      timeline = started.timeline
      await started.container.close()
    } finally {
      await parent?.close()
    }
    return { timeline }
  } catch (error) {
    return { timeline, error: messageOf(error) }
  }
}

const write = (file: string, text: string): Promise<void> =>
  writeFile(file, text).catch((cause) =>
    refuse(undefined, `It cannot be written: ${messageOf(cause)}`, file),
  )

function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map((cell) => cell.replace(/\p{Cc}+/gu, ' ')))
  const widths = rows[0]?.map((_, at) =>
    cells.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0),
  )
  const line = (row: string[]): string =>
    row.map((cell, at) => cell.padEnd(widths?.[at] ?? 0)).join('  ')
  return cells.map((row) => line(row).trimEnd()).join('\n')
}

/** It does not write over a file, since that may hold the real classes by now. */
export async function writeXmlClasses(
  files: string[],
  { classpath, out }: { classpath?: string[]; out?: string },
): Promise<Answer> {
  const { xmlClasses } = await import('../xml/index.js')
  const source = await xmlClasses(files, { classpath })
  if (out === undefined) return { text: source.trimEnd(), json: { source } }
  if (existsSync(out))
    refuse(undefined, 'It exists already. Choose another file, or remove it.', out)
  await write(out, source)
  return { text: `Wrote ${out}.`, json: { file: out } }
}

export type Command = (request: Request) => Answer | Promise<Answer>

export const COMMANDS: Readonly<Record<string, Command>> = {
  check({ registry, graph: { beans, problems }, strict }) {
    const count = beans.filter(({ source }) => source === 'registry').length
    // Under `strict`, they are among the problems.
    const isProblem = (warning: WiringProblem): boolean =>
      problems.some((each) => isDeepStrictEqual(each, { ...each, ...warning }))
    const warnings = warningsOf(registry)
      .filter((each) => !isProblem(each))
      .map((each) => ({
        ...each,
        message: renderProblems([each]),
      }))
    const verdict =
      problems.length > 0
        ? renderProblems(problems, 'start')
        : `No problems in ${count} bean${count === 1 ? '' : 's'}.`
    return {
      text: [verdict, ...warnings.map(({ message }) => `Warning: ${message}`)].join('\n\n'),
      json: { beans: count, problems, ...(warnings.length > 0 && { warnings }) },
      isFailure: strict && warnings.length > 0,
    }
  },

  graph: ({ graph, format }) => ({
    text: (format === 'dot' ? toDot : toMermaid)(graph).trimEnd(),
    json: graph,
  }),

  unused({ graph, root = [] }) {
    const unused = unusedBeans(graph, root)
    return {
      text: unused.length > 0 ? `${unused.join('\n')}\n\n${UNSEEN}` : 'Every bean is used.',
      json: { unused, note: UNSEEN },
      isFailure: unused.length > 0,
    }
  },

  why({ graph, bean, root }) {
    const chains = whyNeeded(graph, bean, root)
    const lines = chains.map((edges) =>
      edges.length === 0
        ? `${bean} is itself a root.`
        : edges.reduce(
            (line, { to, kind }) => `${line} → ${to}${kind === 'needs' ? '' : ` (${kind})`}`,
            edges[0]?.from ?? '',
          ),
    )
    return { text: lines.join('\n') || `No root leads to ${bean}. ${UNSEEN}`, json: { chains } }
  },

  async settings({ registry, format, out, 'env-prefix': envPrefix }) {
    const settings = listSettings(registry, { envPrefix })
    const rows = settings.map((each) => [
      each.name,
      each.variable ?? '',
      each.type,
      each.default ?? '',
      [each.isRequired && 'required', each.isSecret && 'secret'].filter(Boolean).join(', '),
      each.beans.join(', '),
    ])
    const text =
      format === 'env'
        ? envExample(registry, { envPrefix }).trimEnd()
        : format === 'schema'
          ? JSON.stringify(settingsSchema(registry), undefined, 2)
          : table([['Setting', 'Variable', 'Type', 'Default', 'Notes', 'Read by'], ...rows])
    if (out !== undefined) await write(out, `${text}\n`)
    return { text: out === undefined ? text : `Wrote ${out}.`, json: { settings } }
  },

  async report({ file, registry, parent, graph, out = 'haricot-report.html', start, build }) {
    const prepared = (given: BeanDefinitionRegistry): BeanDefinitionRegistry =>
      start ? given : mapEach<Wiring>(given, atRest)
    const { timeline, error } =
      (start || build) && graph.problems.length === 0
        ? await startOnce(prepared(registry), parent && prepared(parent))
        : {}
    await write(out, htmlReport(graph, { title: basename(file), timeline }))
    return {
      text: `${error ? `${error}\n\n` : ''}Wrote ${out}.`,
      json: { file: out, problems: graph.problems, timeline, error },
      isFailure: !!error,
    }
  },
}
