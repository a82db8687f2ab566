// A chunk of its own, which is loaded at the first pattern. Few programs have one.
export { glob } from 'tinyglobby'
