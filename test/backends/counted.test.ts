// From the real hook, with `requests: true` and nothing else, through a Collector and Prometheus to a verdict.
import { execFile, spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createApp, env, tarball } from '../package/app.js';
import { buildRelease } from '../support/release.js';
import { command } from '../support/command.js';
import { eventually } from './clients.js';
import { createStack, urlOf } from './programs.js';
import { recipe } from '../support/docs.js';
import { STORIES } from './stories.js';

const stack = createStack();
const end = Math.floor(Date.now() / 1000) - 60;
const iso = (seconds) => new Date(1000 * seconds).toISOString();

beforeAll(async () => {
  await stack.start('prometheus', { edit: (text) => text.replace(/^rule_files:.*/m, '').replace('30m', '2h') });
  await stack.start('victoria-metrics');
  await stack.start('collector', {
    edit: (text) =>
      text
        .replace(
          'processors: [batch], exporters: [otlp_http/prometheus]',
          'exporters: [otlp_http/direct, otlp_http/second]',
        )
        .replace(
          /^exporters:/m,
          `$&\n  otlp_http/direct: { endpoint: "${urlOf('prometheus')}/api/v1/otlp", sending_queue: { enabled: false } }` +
            `\n  otlp_http/second: { endpoint: "${urlOf('victoria-metrics')}/opentelemetry", sending_queue: { enabled: false } }`,
        ),
  });
});
afterAll(stack.stop);

/** Plays a story, and gives the items of `scan` on its variant `new`, and what `check` says. */
async function judged(name, firstHook = resolve('dist/index.js')) {
  const { minutes = 12, spans = [[]] } = STORIES[name];
  const start = end - 60 * minutes;
  let exported = 0;
  for (const replica of spans.keys()) {
    const args = [
      name,
      start,
      `${urlOf('collector')}/v1/metrics`,
      replica,
      replica ? resolve('dist/index.js') : firstHook,
    ];
    const script = ['--import', 'tsx', 'test/backends/service.ts', ...args.map(String)];
    exported += Number((await promisify(execFile)(process.execPath, script)).stdout);
  }
  const window = ['--url', urlOf('prometheus'), '--since', iso(start), '--until', iso(end), '--match', `job="${name}"`];
  const [checked, scanned] = await Promise.all(
    [['check', name, '--variant', 'new'], ['scan']].map((args) => command([...args, ...window, '--json'])),
  );
  return { ...JSON.parse(checked.stdout), scanCode: scanned.code, exported };
}

test.each([
  { name: 'unsampled', reason: 'errors' },
  { name: 'rare-route', reason: 'errors', message: expect.stringContaining('on /pay') },
  { name: 'forbidden-route', reason: 'rejected', message: expect.stringContaining('on /pay') },
  { name: 'unnamed', reason: 'errors' },
  { name: 'enabled', reason: 'errors', baseline: '_DEFAULT', comparedWith: 'before' },
  { name: 'forbidding', reason: 'rejected', comparedWith: 'before' },
  { name: 'sixteenth', reason: 'rejected', unit: 'user' },
  { name: 'replicas', reason: 'errors' },
])('the story $name is worse for $reason', async ({ name, ...expected }) =>
  expect(await judged(name)).toMatchObject({ verdict: 'worse', scanCode: 2, ...expected }),
);

test('a flag that is split among a few tenants is judged by tenant', async () =>
  expect(await judged('tenants')).toMatchObject({ verdict: 'undecided', unit: 'user', scanCode: 3 }));

test.each([
  { name: 'harmless', status: 0, shares: '10 50 100' },
  { name: 'one-tenant', status: 3, shares: '10 50 10' },
])(
  'from the tarball, the docs’ pipeline takes the story $name through the shares $shares',
  async ({ name, ...expected }) => {
    const app = createApp([tarball()]);
    await judged(name, join(app, 'node_modules/openfeature-otel-hooks/dist/index.js'));
    writeFileSync(join(app, 'set-share.sh'), '#!/bin/sh\necho "share $2"\n', { mode: 0o755 });
    // The story's minutes have passed, so each step reads its own in place of waiting for them.
    const since = `$((${end} - 1200 * (share == 10 ? 3 : share == 50 ? 2 : 1)))`;
    const script = recipe('Pipeline step')
      .replaceAll('checkout', name)
      .replace('--wait 20m', () => `--since ${since} --until $((${since} + 1200))`);
    const options = { cwd: app, env: { ...env, PROMETHEUS_URL: urlOf('prometheus') }, encoding: 'utf8' };
    const { status, stdout } = spawnSync('bash', ['-ec', script], options);
    expect({ status, shares: stdout.match(/(?<=^share )\d+/gm).join(' ') }, stdout).toEqual(expected);
  },
);

const summaryOf = async (name, backend = 'prometheus') => {
  const window = ['--url', urlOf(backend), '--since', iso(end - 12 * 60), '--until', iso(end)];
  return JSON.parse((await command(['check', name, '--variant', 'new', ...window, '--json'])).stdout);
};

test.each(['stored', 'upgraded', 'side-by-side'])(
  'in the story %s, 0.7.0’s series are read, and each request counts once',
  async (name) => {
    const release = buildRelease('9f47f0f');
    onTestFinished(() => rmSync(release, { recursive: true }));
    const { exported } = await judged(name, resolve(release, 'dist/index.js'));
    for (const backend of ['prometheus', 'victoria-metrics']) {
      const read = async () => {
        const { reason, unit, variants } = await summaryOf(name, backend);
        return { reason, unit, requests: variants.reduce((total, { requests }) => total + requests, 0) };
      };
      await eventually(read, { reason: 'errors', unit: 'user', requests: exported });
    }
  },
);

test('a service in Python that follows the docs gets a verdict', { timeout: 600_000 }, async () => {
  const run = (file, ...args) => promisify(execFile)(file, args.map(String), { cwd: stack.folder });
  await run('python3', '-m', 'venv', 'venv');
  await run(
    'venv/bin/pip',
    'install',
    '--disable-pip-version-check',
    '-r',
    resolve('test/backends/python/requirements.txt'),
  );
  writeFileSync(join(stack.folder, 'measure.py'), recipe('Python service'));
  await run(
    'venv/bin/python',
    resolve('test/backends/python/service.py'),
    end - 12 * 60,
    `${urlOf('collector')}/v1/metrics`,
  );
  expect(await summaryOf('python')).toMatchObject({
    verdict: 'worse',
    message: expect.stringContaining('on /pay, as KeyError'),
    variants: [
      { requests: 1200, failed: 0 },
      { requests: 1200, failed: 240 },
    ],
  });
});
