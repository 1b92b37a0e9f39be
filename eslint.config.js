import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const forbidImports = (files, ...patterns) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      {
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
  ['signals'],
  ['requests'],
  ['limits'],
  ['record'],
  ['support'],
  ['options'],
];
const NO_OPENTELEMETRY = {
  group: ['@opentelemetry/*', '**/support/opentelemetry.js', '**/support/registered.js'],
  allowTypeImports: true,
  message: 'Building a record needs no OpenTelemetry at run time.',
};

const layerRules = LAYERS.flatMap((layer, depth) =>
  layer.map((folder) => {
    const barred = LAYERS.slice(0, depth + 1)
      .flat()
      .filter((other) => other !== folder);
    const upwards = {
      regex: `^(\\.\\./)+(index\\.js|(${barred.join('|')})/)`,
      message: 'Imports run one way: see docs/development.md.',
    };
    return forbidImports([`src/${folder}/**`], upwards, ...(folder === 'record' ? [NO_OPENTELEMETRY] : []));
  }),
);

export default defineConfig(
  { ignores: ['**/dist/', '**/.next/', '.cache/'] },
  js.configs.recommended,
  tseslint.configs.strict,
  forbidImports(['src/**']),
  forbidImports(['src/names.ts'], { group: ['.*'], message: 'The names import nothing.' }),
  layerRules,
  {
    // The instrumentations patch a module as it is required.
    files: ['test/**/*.cjs'],
    languageOptions: { sourceType: 'commonjs', globals: { console: false, process: false, setTimeout: false } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
