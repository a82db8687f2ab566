import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor'
import { ROOT } from '../support/helpers.js'

/** The declarations of all entry points, as one report. */
export function apiReport(entryPoints) {
  const folder = join(ROOT, 'build/api')
  const entry = join(folder, 'all.d.ts')
  mkdirSync(folder, { recursive: true })
  const lines = entryPoints.map(
    (name) =>
      `import * as ${name || 'haricot'} from '../../dist/${name ? `${name}/` : ''}index.js'`,
  )
  writeFileSync(
    entry,
    `${lines.join('\n')}\nexport { ${entryPoints.map((name) => name || 'haricot')} }\n`,
  )
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            module: 'nodenext',
            target: 'es2022',
            types: ['node'],
            skipLibCheck: true,
          },
          files: [entry],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: 'haricot',
        reportFolder: folder,
        reportTempFolder: folder,
        includeForgottenExports: true,
      },
    },
  })
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => (message.handled = true),
  })
  return readFileSync(join(folder, 'haricot.api.md'), 'utf8')
}
