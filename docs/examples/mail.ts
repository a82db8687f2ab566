// A module as a library would publish it. The application uses it twice.
import { bean, defineModule, registry, strict, type Module } from 'haricot'
import { property } from 'haricot/config'
import * as t from 'io-ts'
import { Log, Mailer } from './keys.js'

const format = bean('format')
  .needs(property('mail.from', t.string))
  .factory((from) => (text: string) => `  mail from ${from}: ${text}`)

const mailer = bean(Mailer)
  .needs(Log, format)
  .factory((log, format) => ({ send: (text: string) => log(format(text)) }))

export const mail: Module<'mail', typeof Log, typeof Mailer> = defineModule(
  'mail',
  { needs: [Log], exports: [Mailer] },
  strict(registry(format, mailer)),
)
