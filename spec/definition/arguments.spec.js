// What a JavaScript caller is told for each argument that it gets wrong.
import * as h from 'haricot'
import { bean, key, registry, startSync } from 'haricot'
import t from 'tap'
import { ref, thrown } from '../support/helpers.js'

const a = bean('a')
const later = async () => {}
const module = h.defineModule('m', {}, registry())
const request = () => startSync(registry(bean('user').supplied('request'), a.value(1)))

const WRONG = [
  [() => a.scoped(1), "'a': Expected a scope name, but got number."],
  [() => a.factory(null), "'a': Expected a function, but got null."],
  [() => a.factory(later), "'a': This function is async: use asyncFactory."],
  [() => a.init(later), "'a': This function is async: use asyncInit."],
  [() => a.inject(ref('b'), later), "'a': This function is async: use asyncInit."],
  [() => a.onStart(1), "'a': Expected a function, but got number."],
  [() => a.on('saved', later), "'a': Expected an event, but got string."],
  [() => a.alias(1), "'a': Expected a name or a key, but got number."],
  [() => a.needs(ref('b'), 1), "'a': Expected a key as dependency 2, but got number."],
  [() => a.needs({ link() {} }), "'a': Expected a key as dependency 1, but got object."],
  [
    () => a.needs(key('b')),
    "'a': Expected a key as dependency 1, but got object. Call .of() on it.",
  ],
  [
    () => a.dependsOn(undefined),
    "'a': Expected a key as dependency 1, but got undefined. Is it left out, or is there a circular import?",
  ],
  [() => h.struct({ db: null }), "Expected a key as field 'db', but got null."],
  [() => h.inner(a), 'Expected a definition that has a factory, but got object.'],
  [() => h.inner(null), 'Expected a definition that has a factory, but got null.'],
  [() => h.inherited(1), 'Expected a name or a key, but got number.'],
  [() => h.provider(null), 'Expected a name or a key, but got null.'],
  [() => h.factoryBean(null), 'Expected a definition that has a factory, but got null.'],
  [() => h.override(null), 'Expected a definition that has a factory, but got null.'],
  [() => h.publisher(null), 'Expected an event, but got null.'],
  [() => h.event('haricot:x'), "'haricot:x': Event names that begin with 'haricot:' are reserved."],
  [() => h.profile(['a']), 'Expected each profile as an argument of its own, but got object.'],
  [
    () => h.profile('a & b'),
    "'a & b' is not one profile's name. Give each on its own; there are no expressions.",
  ],
  [() => registry(a, [null]), 'Expected a definition or a registry as item 1, but got null.'],
  [() => registry().pipe(1), "'pipe': Expected a function, but got number."],
  [() => h.prune(1), 'Expected a key as dependency 1, but got number.'],
  [() => h.decorate(a, later), "'a': This function is async: use intercept() with async: true."],
  [() => h.decorate(a, () => 1, { destroy: 1 }), "'a': Expected a function, but got number."],
  [
    () => h.intercept({ needs: [1] }),
    "'intercept': Expected a key as dependency 1, but got number.",
  ],
  [
    () => h.intercept({ afterInit: later }),
    "'intercept': This function is async: use the option async: true.",
  ],
  [
    () => registry(a).pipe(h.mapDefinitions(() => null)),
    "'a': Expected a definition from mapDefinitions, or [] to remove it, but got null.",
  ],
  [() => h.defineModule(1, {}, registry()), "Expected a module's name, but got number."],
  [
    () => h.defineModule('a/b', {}, registry()),
    "'a/b': A module's name cannot be empty, hold a / or begin with &.",
  ],
  [() => h.defineModule('m', registry()), "'m': Expected { needs, exports }, but got object."],
  [() => h.defineModule('m', {}, null), "'m': Expected a registry, but got null."],
  [
    () => h.defineModule('m', { needs: a }, registry()),
    'The option needs takes a list. Put it in [ ].',
  ],
  [
    () => h.defineModule('m', { exports: a }, registry()),
    'The option exports takes a list. Put it in [ ].',
  ],
  [() => h.mount(null, 'n'), 'Expected one module, from defineModule, but got null.'],
  [() => h.mount(module, '&n'), "'&n': A module's name cannot be empty, hold a / or begin with &."],
  [() => h.mount(module, 'n', { rename: a }), 'The option rename takes a list. Put it in [ ].'],
  [
    () => h.mount(module, 'n', { rename: [a, a] }),
    "'n': Expected a pair of keys to rename, but got object.",
  ],
  [
    () => h.defineModule('m', { imports: module }, registry()),
    'The option imports takes a list. Put it in [ ].',
  ],
  [() => h.inModule(module, null), "'m': Expected a definition, but got null."],
  [() => h.strict(null), "'strict': Expected a registry, but got null."],
  [
    () => request().get('a', null),
    "'a': It takes no arguments. Define it with .takes(), or pass a class or a codec.",
  ],
  [() => h.fake(1), 'Expected a name or a key, but got number.'],
  [() => startSync(null), 'Expected a registry, but got null.'],
  [() => startSync(registry(), registry()), 'Expected options. Compose with registry(a, b).'],
  [
    () => startSync(registry(), { parent: {} }),
    'Expected a container of this copy of Haricot as the parent, but got object.',
  ],
  [() => request().close({ timeout: -1 }), 'Expected a timeout in milliseconds, but got number.'],
  [
    () => request().get('a', 1),
    "'a': It takes no arguments. Define it with .takes(), or pass a class or a codec.",
  ],
  [
    () => request().openScope('request', null),
    "'request': Expected supply(key, value), but got null.",
  ],
  [
    () => request().openScope('request', h.supply(a, 1)),
    "'a': It is not defined with .supplied('request').",
  ],
  [() => h.supplyTo(null), 'Expected a scope, but got null.'],
]

for (const [call, message] of WRONG) t.equal(thrown(call).message, message, message)
