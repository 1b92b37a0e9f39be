// `scan` and `watch` against a stand-in for the backend. test/live runs them on the real ones.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { readArguments } from '../../src/cli/arguments.js';
import { Watcher } from '../../src/cli/commands/watch.js';
import { renderMetrics } from '../../src/cli/print/metrics.js';
import { linkTo } from '../../src/cli/print/traces.js';
import { Prometheus } from '../../src/cli/prometheus/client.js';
import { command } from '../support/command.js';
import { CHECK, failing, json, series, startBackend } from './backend.js';
import { against } from './run.js';

const WORSE = failing({ old: 6, new: 60 }, { cluster: 'eu "1"\n' });
const VERDICT =
  'feature_flag_rollout_verdict{job="shop",cluster="eu \\"1\\"\\n",feature_flag_key="checkout",feature_flag_result_variant="new",baseline="old",verdict="worse",reason="errors"} 1\n';
const LAST_SCAN = /^feature_flag_rollout_last_scan_timestamp_seconds (\d+)$/m;

afterEach(() => vi.useRealTimers());

test('scan lists the flag, and each item of its JSON is what check prints', async () => {
  const window = ['--since', '2020-01-01T10:00Z', '--until', '2020-01-01T10:10Z'];
  const { code, stdout } = await against(WORSE, ['scan', ...window]);
  expect({ code, stdout }).toEqual({
    code: 2,
    stdout: expect.stringMatching(/^checkout +new +50\.0% +- +worse: errors +shop/m),
  });
  const [scanned, checked] = await Promise.all(
    [['scan'], CHECK].map((args) =>
      against(failing({ old: 6, new: 60 }, {}, 1577872800), [...args, ...window, '--json']),
    ),
  );
  expect(JSON.parse(scanned.stdout).flags).toEqual([
    JSON.parse(checked.stdout),
    expect.objectContaining({ variant: 'old' }),
  ]);
});

const unless = (pattern, other, usual) => (response, parameters) =>
  (pattern.test(parameters.get('query')) ? other : usual)(response, parameters);
const UNSPLIT = failing({ old: 6, _MIXED: 6 });

test.each([
  { code: 0, answer: UNSPLIT, says: /^1 flag had no split and no switch in this window\.\n$/ },
  { code: 3, answer: failing({ old: 6, new: 6 }), says: /not judged.*have no times/s },
  { code: 3, answer: unless(/^count by/, series([]), UNSPLIT), says: /No flag has had new data/ },
  {
    code: 3,
    answer: unless(/"checkout"/, json({ status: 'error', error: 'too many samples' }, 422), WORSE),
    says: /^checkout +- .*not judged.*cannot be read: .*too many samples/ms,
  },
])('where no variant is worse, scan exits with $code: $says', async ({ answer, code, says }) => {
  expect(await against(answer, ['scan'])).toMatchObject({ code, stdout: expect.stringMatching(says) });
});

test('a backend that fails is no fault of one flag', async () => {
  expect(await against(unless(/"checkout"/, json({}, 401), WORSE), ['scan'])).toMatchObject({ code: 1, stdout: '' });
});

test('--traces links to the search, where names stay text, and without the address’s secrets', async () => {
  const odd = failing({ old: 6, 'a"&b=<c>': 60 }, { job: 'team/s&p' });
  async function linkAt(address) {
    const { stdout } = await against(odd, ['scan', '--json', '--traces', address]);
    const { origin, pathname, username, password, searchParams } = new URL(JSON.parse(stdout).flags[0].traces);
    return { at: username + password + origin + pathname, ...Object.fromEntries(searchParams) };
  }
  const jaeger = await linkAt('https://ann:s3cr3t@traces.test/jaeger/?token=s3cr3t');
  expect(jaeger).toMatchObject({ at: 'https://traces.test/jaeger/search', service: 's&p' });
  expect(JSON.parse(jaeger.tags)).toEqual({ 'flag.evaluation.checkout': 'a"&b=<c>', error: 'true' });
  expect(JSON.stringify(jaeger)).not.toContain('s3cr3t');
  expect(await linkAt('http://traces.test/zipkin/')).toMatchObject({
    at: 'http://traces.test/zipkin/',
    serviceName: 's&p',
    annotationQuery: 'flag.evaluation.checkout=a"&b=<c> and error',
  });
});

test('the link asks Jaeger for the status of the failures, which its memory store can match', () => {
  const search = { place: { labels: {} }, flag: 'a', variant: 'b', onlyFailed: true, failureType: '503' };
  const { searchParams } = new URL(linkTo(new URL('http://traces.test'), search));
  expect(JSON.parse(searchParams.get('tags'))).toEqual({ 'flag.evaluation.a': 'b', 'error.type': '503' });
});

test('--html leaves no old verdict in its file when there is no answer', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'hooks-page-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'page.html');
  await against(WORSE, [...CHECK, '--html', file]);
  expect(readFileSync(file, 'utf8')).toContain('new is worse than old');
  await against(json({}, 500), [...CHECK, '--html', file]);
  expect(readFileSync(file, 'utf8')).toMatch(/There is no answer\..*answered 500/);
  expect(readFileSync(file, 'utf8')).not.toContain('worse than');
});

test('watch outlasts a backend that is down, serves two paths on loopback, and ends on SIGTERM', async () => {
  let answer = json({}, 500);
  const backend = await startBackend((...request) => answer(...request));
  onTestFinished(backend.close);
  const child = spawn(process.execPath, ['dist/cli.js', 'watch', '--url', `http://${backend.host}`, '--listen', ':0']);
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  await expect.poll(() => stderr, { timeout: 20_000 }).toContain('answered 500. Trying again.');
  const [url, address] = /http:\/\/(127\.0\.0\.1:\d+)/.exec(stderr);
  const read = async (path) => (await fetch(url + path)).text();

  expect(LAST_SCAN.exec(await read('/metrics'))[1]).toBe('0');
  expect(await read('/')).toContain('answered 500');
  answer = WORSE;
  await expect.poll(() => read('/metrics'), { timeout: 60_000, interval: 500 }).toContain(VERDICT);
  expect(await read('/?flag=other')).toBe(await read('/'));
  expect((await fetch(`${url}/package.json`)).status).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  const second = await command(['watch', '--url', `http://${backend.host}`, '--listen', address]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining('EADDRINUSE') });

  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

/** A watcher under a clock that the test moves. */
async function startWatcher(answer = WORSE, now = 1_600_000_000) {
  vi.useFakeTimers({ toFake: ['performance'] });
  const state = { answer, now };
  const backend = await startBackend((...request) => state.answer(...request));
  onTestFinished(backend.close);
  const args = readArguments(['watch', '--url', `http://${backend.host}`], {});
  const watcher = new Watcher(Object.assign(new Prometheus(args), { now: async () => state.now }), args);
  async function scanAfter(seconds) {
    state.now += seconds;
    vi.advanceTimersByTime(1000 * seconds);
    backend.requests.length = 0;
    const pause = await watcher.scan();
    const spans = backend.requests.map(({ url }) => url.searchParams.get('end') - url.searchParams.get('start'));
    return {
      pause,
      metrics: renderMetrics(watcher.current()),
      minutesAsked: Math.max(...spans.slice(1)) / 60,
      watcher,
    };
  }
  await scanAfter(0);
  return { state, scanAfter };
}

test('a later scan asks only for the last minutes, counts none twice, and waits for the next whole one', async () => {
  const { scanAfter } = await startWatcher();
  for (const { seconds, pause } of [
    { seconds: 70, pause: 50 },
    { seconds: 50, pause: 60 },
  ]) {
    const { watcher, ...scan } = await scanAfter(seconds);
    expect(scan).toMatchObject({ pause, minutesAsked: 2, metrics: expect.stringContaining(VERDICT) });
    expect(watcher.current().reports[0].summary).toMatchObject({
      minutes: 60,
      variants: [{ requests: 36_000 }, { requests: 36_000 }],
    });
  }
  expect((await scanAfter(7200)).watcher.current().reports[0].summary.variants[0].requests).toBe(36_000);
});

test.each([1, 45, 59])(
  'no minute counts twice if a query frontend moves each step %i seconds back',
  async (seconds) => {
    function aligned(response, parameters) {
      for (const name of ['start', 'end']) parameters.set(name, 60 * Math.floor(parameters.get(name) / 60));
      WORSE(response, parameters);
    }
    const { scanAfter } = await startWatcher(aligned, 1_600_000_050 + seconds);
    const { variants } = (await scanAfter(60)).watcher.current().reports[0].summary;
    expect(variants).toMatchObject([{ requests: 36_000 }, { requests: 36_000 }]);
    expect((await scanAfter(60)).watcher.current().reports[0].summary.variants).toEqual(variants);
  },
);

test.each([
  { trouble: 'fails', answer: json({}, 500) },
  { trouble: 'has lost the flags', answer: series([]) },
])('while the backend $trouble, a verdict outlasts one scan and is then withdrawn', async ({ answer }) => {
  const { state, scanAfter } = await startWatcher();
  state.answer = answer;
  expect((await scanAfter(60)).metrics).toContain(VERDICT);
  const { metrics } = await scanAfter(120);
  expect(metrics).not.toContain('verdict{');
  expect(LAST_SCAN.exec(metrics)[1]).toBe('1600000000');
});
