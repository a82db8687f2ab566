import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import ts from 'typescript-eslint'

export default defineConfig(
  { ignores: ['dist', 'build', 'docs/examples/build', '.tap'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['{spec,docs}/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/only-throw-error': ['error', { allow: ['CreationFailure'] }],
      '@typescript-eslint/prefer-promise-reject-errors': ['error', { allow: ['CreationFailure'] }],
    },
  },
)
