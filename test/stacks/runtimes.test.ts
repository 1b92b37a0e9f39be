import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { countsOf, createStack, NODE_SDK, otel, totalOf } from './stack.js';

const SERVER = ['@openfeature/server-sdk@1.23', '@opentelemetry/api@1.9'];
const SURVIVORS = { 'app.own': 'kept', 'flag.evaluation.steady': 'on', 'flag.evaluation.later': 'on' };

test('on Deno’s own OpenTelemetry, a loop costs no attribute, and the counts are exact at exit', async () => {
  const { run, exported } = await createStack([...SERVER, 'deno@2.9.6']);
  const deno = ['deno', 'run', '--cached-only', '--allow-env', '--allow-read', 'loop.mjs'];
  expect((await run(deno, { OTEL_DENO: 'true' })).stderr).toBe('');

  const [{ attributes, events }] = exported.spans;
  expect(attributes).toMatchObject(SURVIVORS);
  expect(events).toHaveLength(100);
  expect(Number(attributes['feature_flag.dropped_evaluations'])).toBe(256);
  expect(countsOf(exported)).toEqual({ evaluations: 1000, active: 0 });
  expect(totalOf(exported, 'feature_flag.tracking.events')).toBe(1000);

  // Without a meter provider, the wait for one must not keep the process alive.
  await run(deno);
});

test('on Bun, NodeSDK gets the span, the log events and exact counts', async () => {
  const { run, exported } = await createStack([...SERVER, ...NODE_SDK, 'bun@1.5.0']);
  await run(['bun', '--no-install', 'with-node-sdk.mjs']);
  expect(exported.spans[0].attributes).toMatchObject(SURVIVORS);
  expect(countsOf(exported)).toEqual({ evaluations: 1000, active: 0 });
  expect(exported.logs.at(-1).body).toBe('later: on');
});

test('in workerd, a worker that observes at module scope starts, and its request gets flags and metrics', async () => {
  const sdk = otel('2.12', 'context-async-hooks', 'sdk-metrics', 'sdk-trace');
  const { run, folder } = await createStack([...SERVER, ...sdk, 'esbuild@0.28', 'miniflare@4.20260426.0']);
  const builtIns = ['events', 'async_hooks', 'node:*'].map((name) => `--external:${name}`);
  const { stdout: script } = await run([
    'esbuild',
    'worker.mjs',
    '--bundle',
    '--format=esm',
    '--minify',
    '--banner:js=import{createRequire}from"node:module";const require=createRequire("/");',
    ...builtIns,
  ]);
  const { Miniflare } = createRequire(join(folder, 'package.json'))('miniflare');
  const worker = new Miniflare({
    modules: [{ type: 'ESModule', path: 'worker.mjs', contents: script }],
    compatibilityDate: '2026-04-01',
    compatibilityFlags: ['nodejs_compat'],
    host: '127.0.0.1',
    // By default it downloads a sample of this object.
    cf: false,
    telemetry: { enabled: false },
  });
  onTestFinished(() => worker.dispose());

  expect(await (await worker.dispatchFetch('http://127.0.0.1/')).json()).toEqual({
    attributes: { 'flag.evaluation.a': 'on' },
    metrics: expect.arrayContaining(['feature_flag.evaluation_requests_total', 'feature_flag.provider.ready']),
  });
});
