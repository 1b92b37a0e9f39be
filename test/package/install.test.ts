import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { deadLinksIn } from '../support/links.js';
import { createApp, run, tarball, temporaryFolder } from './app.js';

const EXPORTS =
  'BaggageHook EVALUATION_SPAN_KEY EventHook FlagLogRecordProcessor FlagSpanProcessor MetricsHook OpenTelemetryHook SpanAttributeHook SpanEventHook SpanHook TelemetryHook getRequestFlags observeProviderEvents withTracking';

const program = (sdk) => `
import { InMemoryProvider, OpenFeature } from '${sdk}';
import * as hooks from 'openfeature-otel-hooks';

const options: hooks.OpenTelemetryHookOptions = {
  attributeMapper: (context, details) => ({ team: details.flagMetadata.team }),
  eventMutator: (record) => { delete record.attributes.team; },
};
OpenFeature.addHooks(new hooks.TelemetryHook(options), new hooks.EventHook(options), new hooks.BaggageHook({ keys: [] }));
const client = OpenFeature.getClient().addHooks(new hooks.SpanHook(), new hooks.MetricsHook());
class Own extends hooks.OpenTelemetryHook {
  protected emit({ attributes }: hooks.TelemetryRecord) { return attributes; }
}
client.addHooks(new Own({ ...options, dedupe: true }));
hooks.observeProviderEvents(OpenFeature);
hooks.observeProviderEvents(client);
const provider = new InMemoryProvider({ flag: { variants: { on: true }, defaultVariant: 'on', disabled: false } });
OpenFeature.setProviderAndWait(hooks.withTracking(provider)).then(async () => {
  console.log(await client.getBooleanValue('flag', false), Object.keys(hooks).filter((name) => name !== 'default').sort().join(' '));
});
// @ts-expect-error The option types are not lost on the way.
export const wrong: hooks.EventHookOptions = { captureValue: 'sometimes' };
`;

test.each([
  ['@openfeature/server-sdk', 'the tarball', '1.10'],
  ['@openfeature/web-sdk', 'the tarball', '1.9'],
  ['@openfeature/server-sdk', 'a git URL', '1.9'],
])('with only %s, from %s, beside api %s: import, require and tsc work', (sdk, source, api) => {
  const ours = source === 'a git URL' ? `git+${pathToFileURL('.')}` : tarball();
  // The server SDK's own types need Node's.
  const types = sdk.includes('server') ? ['node'] : [];
  const app = createApp([
    ours,
    sdk,
    `@opentelemetry/api@${api}`,
    'typescript@6.0',
    ...types.map((name) => `@types/${name}@20`),
  ]);
  const files = ['import.mts', 'require.cts'];
  for (const file of files) writeFileSync(join(app, file), program(sdk));
  writeFileSync(
    join(app, 'tsconfig.json'),
    JSON.stringify({ files, compilerOptions: { strict: true, module: 'node16', types } }),
  );

  run(app, 'npx', 'tsc');
  for (const file of ['import.mjs', 'require.cjs']) expect(run(app, 'node', file)).toBe(`true ${EXPORTS}\n`);
  expect(existsSync(join(app, 'node_modules/@opentelemetry/api-logs'))).toBe(false);
});

test('after the README’s install line, the auto-instrumentations install, and share one API with the package', () => {
  const [, ...others] = /^npm install (.+)/m.exec(readFileSync('README.md', 'utf8'))[1].split(' ');
  const app = createApp([tarball(), ...others]);
  run(app, 'npm', 'install', '@opentelemetry/auto-instrumentations-node');

  expect(run(app, 'npm', 'ls', '--parseable', '--all', '@opentelemetry/api').trim().split('\n')).toHaveLength(1);
  expect(run(app, 'node', '-p', 'typeof require("openfeature-otel-hooks").TelemetryHook')).toBe('function\n');
});

test('the tarball is clean under publint and are-the-types-wrong, and its types have no any', () => {
  const file = tarball();
  run('.', 'npx', 'publint', '--strict', file);
  run('.', 'npx', 'attw', file);
  expect(readFileSync('dist/index.d.ts', 'utf8').replaceAll(/\/\*.*?\*\//gs, '')).not.toMatch(/\bany\b/);
});

test('the tarball is under 1 MB, has no dead link, and has the rules, the dashboard and what the backends mount', () => {
  const file = tarball();
  expect(statSync(file).size).toBeLessThan(1_000_000);
  const folder = temporaryFolder();
  run(folder, 'tar', '-xf', file, '--strip-components=1');
  expect(deadLinksIn(folder)).toEqual([]);

  const { services } = parse(readFileSync(join(folder, 'docker-compose.yml'), 'utf8'));
  const mounts = ['collector', ...services.collector.depends_on].flatMap((name) => services[name].volumes ?? []);
  const needed = [
    'examples/prometheus/flags.rules.yml',
    'examples/grafana/dashboard.json',
    ...mounts.map((mount) => mount.split(':')[0]),
  ];
  expect(needed.filter((path) => !existsSync(join(folder, path)))).toEqual([]);
});
