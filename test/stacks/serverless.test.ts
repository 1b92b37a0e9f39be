import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recipe } from '../support/docs.js';
import {
  AGENT,
  countsOf,
  createStack,
  NODE_SDK,
  outcomesOf,
  requestCounts,
  startSeriesStore,
  UNDER_AGENT,
} from './stack.js';

const SERVER = ['@openfeature/server-sdk@1.23', '@opentelemetry/api@1.9'];

test('on Lambda the agent flushes only metrics, and the recipe flushes all, names each replica and counts a 500', async () => {
  const { run, folder, exported } = await createStack([...SERVER, AGENT], 'lambda');
  const env = { LAMBDA_TASK_ROOT: folder, _HANDLER: 'handler.handler', AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs20.x' };
  const flagsOn = (items) => items.map(({ attributes }) => attributes['flag.evaluation.algorithm']);
  const seen = () => ({
    spans: flagsOn(exported.spans),
    logs: flagsOn(exported.logs),
    counts: requestCounts(exported, 'algorithm'),
  });

  await run([...UNDER_AGENT, 'runtime.cjs'], env);
  expect(seen()).toEqual({ spans: [], logs: [], counts: { fast: 1 } });

  exported.points = [];
  writeFileSync(join(folder, 'telemetry.cjs'), recipe('Lambda'));
  await run(['node', 'runtime.cjs'], { ...env, NODE_OPTIONS: '--require ./telemetry.cjs' });
  expect(seen()).toEqual({ spans: ['fast'], logs: ['fast'], counts: { fast: 1 } });

  const store = await startSeriesStore();
  const withRecipe = { ...env, NODE_OPTIONS: '--require ./telemetry.cjs' };
  for (let replica = 0; replica < 2; replica++) await run(['node', 'runtime.cjs'], { ...withRecipe, ...store.env });
  expect(store.total('feature_flag.request.ended')).toBe(2);

  exported.points = [];
  await run(['node', 'runtime.cjs'], { ...withRecipe, STATUS: '500' });
  expect(outcomesOf(exported)).toEqual({ 'fast 500': 1 });
});

test('a function that flushes its own providers loses nothing', async () => {
  const { run, paste, exported } = await createStack([...SERVER, ...NODE_SDK]);
  paste('Flush', 'recipe.mjs');
  await run(['node', 'flushed.mjs']);
  expect(exported.spans).toHaveLength(2);
  expect(countsOf(exported)).toEqual({ evaluations: 2, active: 0 });
});
