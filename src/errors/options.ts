// Checks the options that a JavaScript caller gives.
import { refuse } from './error.js'

/** Refuses a single value for an option that takes a list, since a string would be read letter by letter. */
export function checkLists<O>(options: O, ...names: (keyof O & string)[]): void {
  for (const name of names)
    if (options[name] !== undefined && !Array.isArray(options[name]))
      refuse(undefined, `The option ${name} takes a list. Put it in [ ].`)
}
