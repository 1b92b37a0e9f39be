import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createApp } from '../package/app.js';
import { AGENT, createStack, QUICK_EXPORT, requestCounts } from './stack.js';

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
  expect([apiIn(agent), apiIn(folder)]).toEqual([expect.stringMatching(/^1\.9\./), expect.stringMatching(/^1\.10\./)]);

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
    expect(app.output()).not.toContain('TelemetryHook');
    await app.stop();
    Object.assign(exported, { spans: [], logs: [], points: [] });
  }
});
