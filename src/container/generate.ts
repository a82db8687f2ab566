// The second tier: one function for a hot bean, with its prototypes inlined and its singletons as
// constants. Every value reaches the code as a parameter, so no text of a user's is ever in it.
import { EMPTY, type Node } from '../plan/node.js'
import type { Tools } from './build.js'
import { BUILDING, BUILT, type Root } from './owner.js'
import { through } from './trail.js'

/** Beyond this many nodes a function is too big for the engine to inline its constructors. */
const MAX_INLINED = 48

/** Identical texts would share the engine's type feedback. */
let serial = 0

/** Undefined where the runtime forbids code generation; the container then stops trying. */
export function generate(top: Node, tools: Tools): Node['builder'] {
  const constants = new Map<unknown, string>()
  const constant = (value: unknown): string => {
    // A Map holds -0 and 0 as one key.
    if (Object.is(value, -0)) return '-0'
    if (!constants.has(value)) constants.set(value, `c${constants.size}`)
    return constants.get(value) as string
  }
  /** The path that is being built at each value of `at`, for errors. */
  const paths: Node[][] = []
  let inlined = 0
  let code = ''
  const assign = (path: Node[], expression: string): string => {
    const at = paths.push(path) - 1
    code += `at=${at};let v${at}=${expression};`
    return `v${at}`
  }

  const need = (node: Node, path: Node[]): string => {
    if (node.value !== undefined) return constant(node.value)
    if (node.lifetime) return sharedNeed(node, path)
    if (++inlined < MAX_INLINED) return inline(node, [...path, node])
    return assign(path, `${constant(tools.run)}(${constant(node)},scope,made)`)
  }
  const sharedNeed = (node: Node, path: Node[]): string => {
    const fetch = `${constant(tools.shared)}(${constant(node)},scope)`
    const isNear =
      node.definition.scope === top.definition.scope && !node.owns && node.form !== 'supplied'
    if (!isNear || ++inlined >= MAX_INLINED) return assign(path, fetch)
    // A bean of the same scope is built in place. Anything unusual is left to the general way.
    const [value, state] = [`slots[${node.slot}]`, `slots[${node.slot + 1}]`]
    const bean = assign(path, value)
    code += `if(${state}===undefined&&!scope.state){${state}=${BUILDING};`
    const built = inline(node, [...path, node])
    code += `${value}=${bean}=${built};${state}=${BUILT}}else if(${state}!==${BUILT})${bean}=${fetch};`
    return bean
  }
  const inline = (node: Node, path: Node[]): string => {
    const values = node.needs.map((each) => need(each, path))
    const range = (from: number, to: number, ...first: string[]): string =>
      [...first, ...values.slice(from, to)].join()
    const args = node.definition.takesArguments || node.form === 'supplied' ? '...args??[]' : ''
    const own = [...values.slice(node.from, node.to), args].join()
    const bean = assign(
      path,
      node.form === 'site'
        ? `${constant(tools.construct)}(${constant(node)},scope,made)`
        : `${node.form === 'class' ? 'new ' : ''}${constant(node.create)}(${own})`,
    )
    if (node.destroySteps.length > 0)
      code += `made.push({node:${constant(node)},instance:${bean},values:${node.destroySteps.some(({ from, to }) => from < to) ? `[${values.join()}]` : constant(EMPTY)},next:0});`
    for (const step of node.steps) {
      const result = `${constant(step.run)}(${range(step.from, step.to, bean)})`
      code += `if((r=${result})!==undefined&&r!==${bean})${bean}=${constant(tools.after)}(${constant(step)},${bean},r);`
    }
    return bean
  }

  const bean = inline(top, [top])
  const fail = constant((at: number, thrown: unknown, slots: unknown[]) => {
    const path = paths[at] as Node[]
    for (const node of path.slice(1)) if (node.lifetime) slots[node.slot + 1] = undefined
    return through(path, thrown)
  })
  const source = `'use strict';return function bean${serial++}(node,scope,made,args){let at,r,slots=${top.lifetime ? 'scope.slots' : 0};try{${code}return ${bean}}catch(e){throw ${fail}(at,e,slots)}}`
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- this is the module's purpose
    const make = new Function(...constants.values(), source) as (
      ...values: unknown[]
    ) => Node['builder']
    return make(...constants.keys())
  } catch (error) {
    if (error instanceof SyntaxError) throw error
    ;(top.home.container as Root).compileAfter = Infinity
    return undefined
  }
}
