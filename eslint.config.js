import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { noCircles } from './.ci/no-circles.js';

const forbidImports = (files, ...patterns) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        paths: builtinModules.map((name) => ({ name, message: 'The package also runs in browsers.' })),
        patterns: [
          { group: ['node:*'], message: 'The package also runs in browsers.' },
          { group: ['@openfeature/*'], allowTypeImports: true, message: 'The package serves both SDKs.' },
          ...patterns,
        ],
      },
    ],
  },
});
// Each layer may import only those below it. The folders of one layer do not import each other.
const LAYERS = [
  ['hooks', 'provider-events', 'conversions'],
  ['setup'],
  ['signals'],
  ['requests'],
  ['limits'],
  ['record'],
  ['sdks'],
  ['support'],
  ['options'],
];
const typesOnly = (message, ...group) => ({ group, allowTypeImports: true, message });
const MORE_PATTERNS = {
  record: [typesOnly('Building a record needs no OpenTelemetry at run time.', '@opentelemetry/*', '**/sdks/*')],
  support: [typesOnly('What knows of another package belongs in sdks/.', '@opentelemetry/*')],
};

function patternsOf(folder) {
  const depth = LAYERS.findIndex((layer) => layer.includes(folder));
  const barred = LAYERS.slice(0, depth + 1)
    .flat()
    .filter((other) => other !== folder);
  const upwards = {
    regex: `^(\\.\\./)+(index\\.js|(cli|${barred.join('|')})/)`,
    message: 'Imports run one way: see CONTRIBUTING.md.',
  };
  return [upwards, ...(MORE_PATTERNS[folder] ?? [])];
}

const layerRules = [
  ...LAYERS.flat().map((folder) => forbidImports([`src/${folder}/**`], ...patternsOf(folder))),
  forbidImports(['src/record/privacy/**'], ...patternsOf('record'), {
    regex: '^\\.\\./[^/]+$',
    message: 'Masking knows nothing of the record.',
  }),
];

export default defineConfig(
  { ignores: ['**/dist/', '**/.next/', '.cache/', '.stryker-tmp/'] },
  js.configs.recommended,
  tseslint.configs.strict,
  forbidImports(['src/**']),
  forbidImports(['src/names.ts'], { group: ['.*'], message: 'The names import nothing.' }),
  layerRules,
  { files: ['src/**'], plugins: { own: { rules: { 'no-circles': noCircles } } }, rules: { 'own/no-circles': 'error' } },
  {
    files: ['src/cli/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^@open(feature|telemetry)/|/(index\\.js|(${LAYERS.flat().join('|')})/)`,
              message: 'Of the library, the command imports only names.ts.',
            },
          ],
        },
      ],
    },
  },
  {
    // The instrumentations patch a module as it is required.
    files: ['test/**/*.cjs'],
    languageOptions: { sourceType: 'commonjs', globals: { console: false, process: false, setTimeout: false } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
