// From the real hook, with `requests: true` and nothing else, through a Collector and Prometheus to a verdict.
import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { buildRelease } from '../support/release.js';
import { command } from '../support/command.js';
import { createStack, urlOf } from './programs.js';
import { STORIES } from './stories.js';

const stack = createStack();
const end = Math.floor(Date.now() / 1000) - 60;
const iso = (seconds) => new Date(1000 * seconds).toISOString();

beforeAll(async () => {
  await stack.start('prometheus', { edit: (text) => text.replace(/^rule_files:.*/m, '').replace('30m', '2h') });
  await stack.start('collector', {
    edit: (text) =>
      text
        .replace('processors: [batch], exporters: [otlp_http/prometheus]', 'exporters: [otlp_http/direct]')
        .replace(
          /^exporters:/m,
          `$&\n  otlp_http/direct: { endpoint: "${urlOf('prometheus')}/api/v1/otlp", sending_queue: { enabled: false } }`,
        ),
  });
});
afterAll(stack.stop);

/** Plays a story, and gives the items of `scan` on its variant `new`, and what `check` says. */
async function judged(name, firstHook = resolve('dist/index.js')) {
  const { minutes = 12, spans = [[]] } = STORIES[name];
  const start = end - 60 * minutes;
  for (const replica of spans.keys()) {
    const args = [
      name,
      start,
      `${urlOf('collector')}/v1/metrics`,
      replica,
      replica ? resolve('dist/index.js') : firstHook,
    ];
    await promisify(execFile)(process.execPath, ['--import', 'tsx', 'test/backends/service.ts', ...args.map(String)]);
  }
  const window = ['--url', urlOf('prometheus'), '--since', iso(start), '--until', iso(end), '--match', `job="${name}"`];
  const [checked, scanned] = await Promise.all(
    [['check', name, '--variant', 'new'], ['scan']].map((args) => command([...args, ...window, '--json'])),
  );
  return { ...JSON.parse(checked.stdout), scanCode: scanned.code };
}

test.each([
  { name: 'unsampled', reason: 'errors' },
  { name: 'rare-route', reason: 'errors', message: expect.stringContaining('on /pay') },
  { name: 'unnamed', reason: 'errors' },
  { name: 'enabled', reason: 'errors', baseline: '_DEFAULT', comparedWith: 'before' },
  { name: 'forbidding', reason: 'rejected', comparedWith: 'before' },
  { name: 'sixteenth', reason: 'rejected', unit: 'user' },
  { name: 'replicas', reason: 'errors' },
])('the story $name is worse for $reason', async ({ name, ...expected }) =>
  expect(await judged(name)).toMatchObject({ verdict: 'worse', scanCode: 2, ...expected }),
);

test('a flag that is split among a few tenants is judged by tenant', async () =>
  expect(await judged('tenants')).toMatchObject({ verdict: 'undecided', unit: 'user', scanCode: 0 }));

test('a window that has the last release’s series and then the new ones is read whole', async () => {
  const release = buildRelease('f980c97');
  onTestFinished(() => rmSync(release, { recursive: true }));
  const { verdict, variants } = await judged('upgraded', resolve(release, 'dist/index.js'));
  expect(verdict).toBe('worse');
  // Of 300 requests a minute, that release misses the 30% that are not sampled.
  expect((variants[0].requests + variants[1].requests) / (6 * 210 + 6 * 300)).toBeCloseTo(1, 1);
});
