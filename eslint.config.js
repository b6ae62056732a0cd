import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// Top to bottom: a layer may import only the layers after it.
const layers = [
  ['cli'],
  ['adapters'],
  ['contracts'],
  ['index', 'api', 'options'],
  ['http'],
  ['formats'],
  ['update'],
  ['compile'],
  ['model'],
  ['edits'],
  ['schema', 'versions'],
];

const noNode = { regex: '^node:', message: 'The core runs on any runtime.' };
const restrict = (files, patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const reaching = (names, message) => ({ regex: `^(\\./|(\\.\\./)+)(${names.join('|')})(/|\\.js$)`, message });
const reachingUp = (names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})(/|\\.js$)`,
  message: 'Imports point down the layout.',
});
const publicOnly = {
  regex:
    '^(\\.\\./)+(api|options|cli|contracts|http|formats|update|compile|model|edits|schema|versions|errors|values)(/|\\.js$)',
  message: 'An adapter uses only the public API: import from index.js.',
};

const layerRules = layers.flatMap((names, depth) => {
  const above = layers.slice(0, depth).flat();
  if (depth === 0) return [];
  if (names[0] === 'adapters') return [restrict(['src/adapters/**'], [publicOnly])];
  if (names[0] === 'contracts') return [restrict(['src/contracts/**'], [reachingUp(above)])];
  if (names[0] === 'index')
    return [restrict(['src/*.ts'], [reaching(above, 'Imports point down the layout.'), noNode])];
  return [
    restrict(
      names.map((name) => `src/${name}/**`),
      [reachingUp(above), noNode],
    ),
  ];
});

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { 'no-new-func': 'error', '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  layerRules,
  restrict(['src/adapters/{fetch,hono}/**'], [publicOnly, noNode]),
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['spec/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
