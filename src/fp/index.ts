export {
  lookup,
  registryMonoid,
  start,
  withContainer,
  withScope,
  type Failure,
} from './container.js'
export { eitherFactory, readerFactory, taskEitherFactory } from './factories.js'
export type { LeftsOf } from './container.js'
