export { bindScope, runInScope } from './current-scope.js'
