import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createApp } from '../package/app.js';
import { callGrpc } from './grpc.js';
import {
  AGENT,
  createStack,
  expectOutcomes,
  QUICK_EXPORT,
  requestCounts,
  settingsOf,
  totalOf,
  UNDER_AGENT,
} from './stack.js';

const apiIn = (folder) =>
  JSON.parse(readFileSync(join(folder, 'node_modules/@opentelemetry/api/package.json'))).version;

test('requests: true is all that an app needs, however OpenTelemetry is started from another folder', async () => {
  const agent = createApp([AGENT, '@opentelemetry/api@1.9']);
  cpSync('test/stacks/apps', agent, { recursive: true });
  const { serve, exported, folder } = await createStack([
    '@openfeature/server-sdk@1.23',
    '@opentelemetry/api@1.10',
    'express@5',
    'pino@10',
  ]);
  expect(apiIn(agent)).toEqual(expect.stringMatching(/^1\.9\./));
  expect(apiIn(folder)).toEqual(expect.stringMatching(/^1\.10\./));

  for (const [start, env] of [
    ['node_modules/@opentelemetry/auto-instrumentations-node/build/src/register.js'],
    ['start-node-sdk.cjs'],
    ['start-from-config.cjs', { OTEL_CONFIG_FILE: 'otel-config.yml' }],
  ]) {
    const app = await serve(['node', '--require', join(agent, start), 'express.cjs'], { ...QUICK_EXPORT, ...env });
    const queries = [...Array(10).fill('fast'), ...Array(7).fill('slow'), ...Array(3).fill('slow&fail=1')];
    await Promise.all(queries.map((query) => fetch(`${app.url}/?variant=${query}`)));

    const flagsOn = (items) => items.map(({ attributes }) => attributes['flag.evaluation.algorithm']).sort();
    const seen = () => ({
      spans: flagsOn(exported.spans.filter(({ isRoot, name }) => isRoot && name.startsWith('GET'))),
      logs: flagsOn(exported.logs),
      counts: requestCounts(exported, 'algorithm'),
    });
    await expect.poll(seen, { timeout: 30_000, message: start }).toEqual({
      spans: [...Array(10).fill('fast'), ...Array(10).fill('slow')],
      logs: Array(3).fill('slow'),
      counts: { fast: 10, slow: 7, 'slow failed': 3 },
    });
    expect(app.output()).not.toMatch(/TelemetryHook|FlagSpanProcessor/);
    await app.stop();
    Object.assign(exported, { spans: [], logs: [], points: [] });
  }
});

test.each([
  { node: 20, agent: '0.81' },
  { node: 24, agent: '0.82' },
])('under the agent on Node $node, with no trace sampled, a variant that hangs is aborted', async ({ node, agent }) => {
  const packages = [
    '@openfeature/server-sdk@1.23',
    `node@${node}`,
    `@opentelemetry/auto-instrumentations-node@${agent}`,
  ];
  const { serve, run, paste, exported } = await createStack(packages);
  expect((await run(['node', '--version'])).stdout).toMatch(`v${node}.`);
  paste('Measure requests', 'recipe.mjs');
  const sampling = { OTEL_TRACES_SAMPLER: 'parentbased_traceidratio', OTEL_TRACES_SAMPLER_ARG: '0' };
  const app = await serve([...UNDER_AGENT, '--import', './recipe.mjs', 'hanging.cjs'], {
    ...QUICK_EXPORT,
    ...sampling,
  });

  const caller = new AbortController();
  for (let count = 0; count < 10; count++) {
    await fetch(`${app.url}/good`);
    fetch(`${app.url}/bad`, { signal: caller.signal }).catch(() => {});
  }
  await expect.poll(() => app.output().match(/hanging/g), { timeout: 30_000 }).toHaveLength(10);
  caller.abort();

  const series = () =>
    exported.points
      .filter(({ name }) => name === 'feature_flag.request.ended')
      .map(({ attributes, value }) => [attributes['feature_flag.result.variant'], attributes['error.type'], value]);
  await expect.poll(series, { timeout: 30_000 }).toEqual([
    ['good', undefined, 10],
    ['bad', 'aborted', 10],
  ]);
  expect(exported.spans).toEqual([]);
  expect(app.output()).not.toMatch(/TelemetryHook|FlagSpanProcessor/);
});

test('under the agent on Node 24, the gRPC status of an unsampled call is told apart as on Node 20', async () => {
  const packages = [
    '@openfeature/server-sdk@1.23',
    'node@24',
    '@opentelemetry/auto-instrumentations-node@0.82',
    '@grpc/grpc-js@1',
  ];
  const { serve, exported } = await createStack(packages);
  const { url } = await serve([...UNDER_AGENT, '--import', './hook.mjs', 'grpc.cjs'], {
    ...QUICK_EXPORT,
    OTEL_TRACES_SAMPLER: 'always_off',
  });
  callGrpc(url, 'Price', ['good', 'failing', 'hanging', 'INTERNAL', 'NOT_FOUND']);
  await expectOutcomes(exported, {
    'good success': 1,
    'failing UNKNOWN': 1,
    'hanging open': 1,
    'INTERNAL INTERNAL': 1,
    'NOT_FOUND success': 1,
  });
});

test('the SDK counts the exposures that a full queue drops', async () => {
  const { run, exported } = await createStack(['@openfeature/server-sdk@1.23', AGENT]);
  await run([...UNDER_AGENT, 'burst.cjs'], settingsOf('Count dropped log events'));
  const points = exported.points.filter(({ attributes }) => attributes['error.type'] === 'queue_full');
  expect({ arrived: exported.logs.length, dropped: totalOf({ points }, 'otel.sdk.processor.log.processed') }).toEqual({
    arrived: 16_896,
    dropped: 3104,
  });
});
