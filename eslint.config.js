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
const upwards = (...folders) => ({
  group: folders.map((folder) => `../${folder}/*`),
  message: 'Imports run one way: hooks and provider, then signals, then record.',
});

export default defineConfig(
  { ignores: ['**/dist/', '.cache/'] },
  js.configs.recommended,
  tseslint.configs.strict,
  forbidImports(['src/**']),
  forbidImports(['src/signals/**'], upwards('hooks', 'provider')),
  forbidImports(['src/record/**'], upwards('hooks', 'provider', 'signals'), {
    group: ['@opentelemetry/*'],
    allowTypeImports: true,
    message: 'Building a record needs no OpenTelemetry at run time.',
  }),
);
