// The entry point `haricot/fp`.
export {
  lookup,
  registryMonoid,
  start,
  withContainer,
  withScope,
  type Failure,
  type LeftsOf,
} from './container.js'
export { eitherFactory, readerFactory, taskEitherFactory } from './factories.js'
