import { join } from 'node:path'
import ts from 'typescript'
import { ROOT } from './helpers.js'

export const OPTIONS = ts.getParsedCommandLineOfConfigFile(
  join(ROOT, 'spec/types/tsconfig.json'),
  {},
  {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic() {},
  },
).options

/** The libraries' and the package's declarations, which all runs of one spec share. */
const parsed = new Map()

/** Checks sources that are given by path, as if they were files. */
export function compile(sources, options = {}) {
  const settings = { ...OPTIONS, ...options }
  const host = ts.createCompilerHost(settings)
  const { readFile, fileExists, getSourceFile } = host
  host.getSourceFile = (path, ...rest) => {
    if (sources.has(path)) return getSourceFile(path, ...rest)
    if (!parsed.has(path)) parsed.set(path, getSourceFile(path, ...rest))
    return parsed.get(path)
  }
  host.readFile = (path) => sources.get(path) ?? readFile(path)
  host.fileExists = (path) => sources.has(path) || fileExists(path)
  const program = ts.createProgram([...sources.keys()], settings, host)
  const errors = ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => ({
    path: file?.fileName,
    line: file ? file.getLineAndCharacterOfPosition(start).line + 1 : 0,
    message: ts.flattenDiagnosticMessageText(messageText, '\n'),
  }))
  return { program, errors }
}
