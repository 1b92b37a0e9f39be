// The command and the two everyday queries on each way of storing our metrics. A Collector feeds all the backends the same
// twenty minutes, and no rules are loaded.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { errors, hangs, onTwentyRoutes, slower, whenNew } from '../simulations/rollouts.js';
import { createApp, env, tarball, temporaryFolder } from '../package/app.js';
import { recipe } from '../support/docs.js';
import { missesOf, otlpOf, post } from '../simulator/otlp.js';
import { command } from '../support/command.js';
import { CHECK, failing, startBackend } from '../cli/backend.js';
import { eventually, instant } from './clients.js';
import { adapted } from './documented.js';
import { createStack, urlOf } from './programs.js';

const MINUTES = 20;
const SWITCH = 8;
const ODD = 'a"} or up{b="\\\n\x1b[2J';
const SERVICES = [
  { flag: 'failing', ...onTwentyRoutes({ errorRate: 0.8 }), restartsAt: 8 },
  { flag: 'failing', environment: 'staging' },
  { flag: 'calm', service: 'calm', exportSeconds: 120, olderReplicas: 1 },
  { flag: 'hanging', service: 'hanging', ...hangs(0.3, 0, { route: '/checkout' }), exportSeconds: 15 },
  { flag: 'native', service: 'native', ...slower(1.3), isNative: true, restartsAt: 8 },
  { flag: ODD, service: 'odd', ...errors(0.2) },
  { flag: 'overflowing', service: 'full', overflowsIf: ({ failed }) => failed },
  { flag: 'shared', service: 'shared', sharesOneId: true },
  { flag: 'unmeasured', service: 'bare', isMeasured: false },
  { flag: 'everybody', service: 'all', rollout: () => 1 },
  { flag: 'stopped', service: 'stopped', minutes: 9 },
  { flag: 'lambda', service: 'lambda', sharesOneId: true, takesTurns: true },
  { flag: 'rejecting', service: 'picky', ...whenNew(({ random }) => random() < 0.1 && { outcome: 'rejected' }) },
  { flag: 'tenants', service: 'tenants', users: 200, differ: true, perSecond: 40, ...slower(0.8) },
  { flag: 'undone', service: 'undone', ...errors(0.2), rollout: (minute) => (minute > 4 && minute < 13 ? 0.5 : 0) },
  ...[{ flag: 'restarting', ...errors(0.05) }, { flag: 'restarting-calm' }].map((one) => ({
    ...one,
    service: one.flag,
    replicas: 3,
    restartsInTurns: true,
  })),
  { flag: 'mis\ufffdread', service: 'misread', ...errors(0.2) },
  {
    flag: 'selling',
    service: 'selling',
    shape: ({ isNew, random }) => ({
      amounts: { [ODD]: 1 + random(), ...(random() < (isNew ? 0.02 : 0.1) && { purchase: 1 }) },
    }),
  },
  // Only target_info has the namespace.
  ...[
    { namespace: 'staging', rollout: () => 1 },
    { namespace: 'production', rollout: () => 0.05, ...errors(0.15) },
  ].map(({ namespace, ...rollout }) => ({
    flag: 'blended',
    service: 'blended',
    environment: namespace,
    resource: { 'deployment.environment.name': undefined, 'k8s.namespace.name': namespace },
    ...rollout,
  })),
  ...['first', 'second'].map((service) => ({ flag: 'twice', service, perSecond: 5 })),
  // These began half an hour before the others.
  ...[{ flag: 'switched', ...errors(0.05) }, { flag: 'switched-calm' }].map((one) => ({
    ...one,
    service: one.flag,
    before: 30,
    rollout: (minute) => +(minute > 30 + SWITCH),
  })),
];

const withStrategy = (name) => (text) => text.replace(/^otlp:/m, `$&\n  translation_strategy: ${name}`);
const BACKENDS = {
  prometheus: { path: '/api/v1/otlp', environment: 'deployment_environment_name' },
  'prometheus-no-unit': {
    path: '/api/v1/otlp',
    environment: 'deployment_environment_name',
    edit: withStrategy('UnderscoreEscapingWithoutSuffixes'),
  },
  'prometheus-dots': {
    path: '/api/v1/otlp',
    environment: '"deployment.environment.name"',
    edit: withStrategy('NoUTF8EscapingWithSuffixes'),
  },
  'prometheus-typed': {
    path: '/api/v1/otlp',
    environment: 'deployment_environment_name',
    flags: ['--enable-feature=type-and-unit-labels'],
  },
  'victoria-metrics': { path: '/opentelemetry', environment: 'deployment_environment_name' },
  'victoria-metrics-mixed': { path: '/opentelemetry', environment: 'deployment.environment.name' },
  'victoria-metrics-dots': { path: '/opentelemetry', environment: 'deployment.environment.name' },
};

const stack = createStack();
const start = Math.floor(Date.now() / 1000) - 60 * MINUTES - 120;
const iso = (minute) => new Date((start + 60 * minute) * 1000).toISOString();
/** The requests that each service has exported. */
const served = new Map(SERVICES.map((service) => [service, []]));

/** The real SDK, under the docs' View, serves 50 requests of 40 ms for each variant. */
function serveWithView() {
  const app = `${recipe('Native histogram')}
    const { InMemoryProvider, OpenFeature } = await import('@openfeature/server-sdk');
    const { trace } = await import('@opentelemetry/api');
    const { TelemetryHook } = await import('openfeature-otel-hooks');
    const viewed = { variants: { old: 0, new: 1 }, defaultVariant: 'old', contextEvaluator: ({ variant }) => variant };
    await OpenFeature.addHooks(new TelemetryHook({ requests: true })).setProviderAndWait(new InMemoryProvider({ viewed }));
    for (const variant of Array(50).fill(['old', 'new']).flat())
      await trace.getTracer('app').startActiveSpan('GET', { startTime: [1, 0] }, (span) =>
        OpenFeature.getClient().getNumberValue('viewed', 0, { variant }).then(() => span.end([1, 40e6])));
    await sdk.shutdown();`;
  // Inside the project, where the packages resolve by name.
  mkdirSync('.cache', { recursive: true });
  writeFileSync('.cache/view.mjs', app);
  const settings = { OTEL_TRACES_EXPORTER: 'console', OTEL_LOGS_EXPORTER: 'none', OTEL_NODE_RESOURCE_DETECTORS: 'env' };
  execFileSync(process.execPath, ['.cache/view.mjs'], {
    env: { ...settings, OTEL_EXPORTER_OTLP_ENDPOINT: urlOf('collector') },
  });
}

beforeAll(async () => {
  for (const [name, { edit = (text) => text, flags }] of Object.entries(BACKENDS))
    await stack.start(name, { flags, edit: (text) => edit(text).replace(/^rule_files:.*/m, '') });
  const exporters = Object.entries(BACKENDS).map(
    ([name, { path }]) =>
      `  otlp_http/to-${name}: { endpoint: "${urlOf(name)}${path}", sending_queue: { enabled: false } }`,
  );
  const names = Object.keys(BACKENDS).map((name) => `otlp_http/to-${name}`);
  await stack.start('collector', {
    edit: (text) =>
      text
        .replace(/^exporters:/m, `$&\n${exporters.join('\n')}`)
        .replace('processors: [batch], exporters: [otlp_http/prometheus]', `exporters: [${names}]`),
  });

  const all = SERVICES.flatMap((service) => {
    const { before = 0 } = service;
    const exports = [...otlpOf({ minutes: before + MINUTES, ...service }, start - 60 * before)];
    return exports.map((one) => ({ ...one, at: one.at - 60 * before, service }));
  });
  for (const { at, exports, service, served: requests } of all.sort((a, b) => a.at - b.at)) {
    served.get(service).push(...requests);
    await post(
      `${urlOf('collector')}/v1/metrics`,
      service === SERVICES[0] ? [...exports, missesOf('chekout', at, start + at)] : exports,
    );
  }
  serveWithView();
}, 300_000);
afterAll(stack.stop);

describe.each(Object.entries(BACKENDS))('on %s', (name, { environment }) => {
  const run = (...args) =>
    command([
      ...args,
      '--url',
      urlOf(name),
      ...(args.includes('--since') ? [] : ['--since', iso(0)]),
      '--until',
      iso(MINUTES),
    ]);
  async function check(flag, ...more) {
    const { code, stdout, stderr } = await run(
      'check',
      flag,
      ...(more.includes('--variant') ? [] : ['--variant', 'new']),
      '--json',
      ...more,
    );
    expect(stderr).toBe('');
    return { code, ...JSON.parse(stdout) };
  }
  // VictoriaMetrics shows new samples after a few seconds.
  beforeAll(() =>
    vi.waitFor(async () => expect((await check('hanging')).variants).toMatchObject(rowsOf(SERVICES[3])), {
      timeout: 60_000,
      interval: 1000,
    }),
  );

  function rowsOf(service) {
    return ['old', 'new'].map((variant) => {
      const own = served.get(service).filter((request) => request.variant === variant);
      const ended = own.filter(({ seconds }) => seconds < Infinity);
      const times = ended.flatMap(({ failed, seconds }) => (failed ? [] : seconds)).sort((a, b) => a - b);
      const p95 = times[Math.floor(0.95 * times.length)];
      return {
        variant,
        requests: ended.length,
        failed: ended.length - times.length,
        open: own.length - ended.length,
        amounts: {},
        meanSeconds: expect.closeTo(times.reduce((a, b) => a + b) / times.length, 4),
        p95FromSeconds: expect.toSatisfy((from) => from < 1.02 * p95 && from > p95 / (service.isNative ? 1.2 : 2.5)),
        p95Seconds: expect.toSatisfy((to) => to > 0.98 * p95 && to < p95 * (service.isNative ? 1.2 : 2.5)),
      };
    });
  }

  test('a variant that fails on one route in production is worse, through a restart', async () => {
    const result = await check('failing');
    expect(result).toMatchObject({ code: 2, verdict: 'worse', baseline: 'old', services: ['shop (production)'] });
    expect(result.message).toMatch(/, on \/0, as 500\.$/);
    // A series of rare failures can be back at its old count after a restart, which then goes unseen.
    for (const [index, { requests, failed }] of rowsOf(SERVICES[0]).entries()) {
      expect(result.variants[index].requests / requests).toBeCloseTo(1, 2);
      expect(Math.abs(result.variants[index].failed - failed)).toBeLessThan(20);
    }
  });

  test('--match picks the staging beside it, which is fine', async () => {
    expect(await check('failing', '--match', `${environment}="staging"`)).toMatchObject({
      code: 0,
      verdict: 'fine',
      variants: rowsOf(SERVICES[1]),
    });
  });

  test.each([
    { service: SERVICES[2], code: 0, reason: null },
    { service: SERVICES[3], code: 2, reason: 'hangs' },
    { service: SERVICES[4], code: 2, reason: 'time' },
    { service: SERVICES[5], code: 2, reason: 'errors' },
  ])('the service $service.service has exact counts, and exit code $code', async ({ service, code, reason }) => {
    const result = await check(service.flag);
    expect(result).toMatchObject({ code, reason });
    const rows = rowsOf(service).map((row) =>
      service.restartsAt
        ? { ...row, failed: expect.closeTo(row.failed, -1), requests: expect.closeTo(row.requests, -1) }
        : row,
    );
    expect(result.variants).toEqual(rows);
  });

  test.each([
    { args: ['overflowing'], reason: 'overflow', says: 'aggregationCardinalityLimit' },
    { args: ['unmeasured'], reason: 'not-measured', says: 'option requests' },
    { args: ['chekout'], reason: 'not-found', says: 'provider does not have' },
    { args: ['faling'], reason: 'no-flag', says: 'The nearest: failing,' },
    { args: ['calm', '--variant', 'nev'], reason: 'no-variant', says: 'The nearest: new, old' },
    { args: ['everybody'], reason: 'no-baseline', says: 'Keep some users' },
    { args: ['stopped'], reason: 'stopped', says: 'still exports' },
    { args: ['shared'], reason: 'resets', says: 'service.instance.id' },
    { args: ['lambda'], reason: 'resets', says: 'service.instance.id' },
    { args: ['tenants'], reason: 'no-proof', says: 'can only rule out' },
    { args: ['calm', '--match', 'error_type=""'], reason: 'hidden', says: 'hides some' },
    { args: ['calm', '--match', 'cluster="none"'], reason: 'no-metrics', says: '--match' },
  ])('$args is undecided as $reason', async ({ args, reason, says }) => {
    expect(await check(...args)).toMatchObject({
      code: 3,
      verdict: 'undecided',
      reason,
      message: expect.stringContaining(says),
    });
  });

  test('replicas that take turns to restart are judged', async () => {
    expect(await check('restarting')).toMatchObject({ code: 2, reason: 'errors' });
    expect(await check('restarting-calm')).toMatchObject({ code: 0, verdict: 'fine' });
  });

  test('--accept lets no-proof through, and no other doubt', async () => {
    const accept = ['--accept', 'no-proof,unchanged'];
    expect(await check('tenants', ...accept)).toMatchObject({ code: 0, verdict: 'undecided', advice: 'go-on' });
    for (const flag of ['stopped', 'shared', 'overflowing'])
      expect(await check(flag, ...accept)).toMatchObject({ code: 3 });
  });

  test('the cohorts are read: it judges by user, and sees rejected requests', async () => {
    expect(await check('rejecting')).toMatchObject({ code: 2, reason: 'rejected', unit: 'user' });
    expect(await check('rejecting', '--allow', 'rejected', '--unit', 'request')).toMatchObject({
      code: 0,
      unit: 'request',
    });
  });

  test('amounts are read: each is shown, and judged if an option names it', async () => {
    const { code, variants, message } = await check('selling', '--max-rise', `${ODD}=10%`);
    const requests = served.get(SERVICES.find(({ flag }) => flag === 'selling'));
    const bought = (side) => requests.filter(({ variant, amounts }) => variant === side && amounts.purchase).length;
    expect([code, ...variants.map(({ amounts }) => amounts.purchase)]).toEqual([0, bought('old'), bought('new')]);
    expect(message).toContain('Not examined: purchase');
    expect(await check('selling', '--max-drop', 'purchase=10%')).toMatchObject({ code: 2, reason: 'purchase' });
  });

  test.each([
    ['selling', 'purchases', /No amount purchases is counted.*, purchase\.$/s],
    ['calm', 'purchase', /purchase is counted, but not in the requests that have old of calm/],
  ])('%s is held if it is asked about %s', async (flag, amount, words) => {
    const message = expect.stringMatching(words);
    expect(await check(flag, '--max-drop', `${amount}=10%`)).toMatchObject({ code: 3, reason: 'no-amount', message });
  });

  test('a matcher on the route does not hide the open requests', async () => {
    const route = environment.replace(/deployment(.)environment.name/, 'http$1route');
    const result = await check('hanging', '--match', `${route}="/checkout"`);
    expect(result).toMatchObject({ code: 2, reason: 'hangs', warnings: [expect.stringContaining('whole service')] });
    expect(await check('overflowing', '--match', `${route}=~".*"`)).toMatchObject({ reason: 'overflow' });
  });

  test('environments that differ only in the resource are told apart, or it is undecided', async () => {
    const reason = name.startsWith('victoria') ? 'errors' : 'environments';
    expect(await check('blended')).toMatchObject({ reason });
  });

  // VictoriaMetrics gives OTLP's series no label `instance`.
  if (name.startsWith('prometheus'))
    test('one instance under two jobs is warned of', async () => {
      expect((await check('twice')).warnings).toEqual([expect.stringContaining('scraped twice')]);
      expect((await check('calm')).warnings).toEqual([]);
    });

  test.each([0, SWITCH, SWITCH + 6])(
    'a switch is compared with the time before, with --since minute %i',
    async (minute) => {
      const inTime = { comparedWith: 'before', baseline: 'old', switchedAt: iso(SWITCH + 1) };
      expect(await check('switched', '--since', iso(minute))).toMatchObject({ code: 2, reason: 'errors', ...inTime });
      expect(await check('switched-calm', '--since', iso(minute))).toMatchObject({ code: 0, ...inTime });
    },
  );

  test('scan judges each flag that is split or was switched, worst first', async () => {
    const { code, stdout } = await run('scan', '--json');
    const { flags } = JSON.parse(stdout);
    const named = (word) =>
      flags.flatMap(({ flag, variant, verdict }) => (verdict === word ? `${flag}=${variant}` : []));
    const worse = [
      'failing',
      'hanging',
      ODD,
      'mis\ufffdread',
      'restarting',
      'switched',
      ...(name.startsWith('victoria') ? ['blended'] : []),
    ];
    expect({ code, worse: named('worse').sort() }).toEqual({
      code: 2,
      worse: worse.map((flag) => `${flag}=new`).sort(),
    });
    expect(flags.slice(0, worse.length).every(({ verdict }) => verdict === 'worse')).toBe(true);
    const itemOf = (key) => flags.find(({ flag, variant }) => flag === key && variant === 'new');
    expect(itemOf('undone')).toMatchObject({
      reason: 'rolled-back',
      message: expect.stringContaining('has recovered'),
    });
    // These were split from their first minute.
    expect(['native', 'rejecting'].map((key) => itemOf(key).reason)).toEqual(['no-past', 'no-past']);
    const asked = await check('hanging');
    // Among many flags, the margins are wider.
    expect({ code: 2, ...itemOf('hanging'), measures: asked.measures }).toEqual(asked);
  });

  test('flags lists each flag, and marks those that need a look', async () => {
    const { flags } = JSON.parse((await run('flags', '--json')).stdout);
    const notes = Object.fromEntries(
      flags.filter(({ notes }) => notes.length > 0).map(({ key, notes }) => [key, notes]),
    );
    expect(notes).toEqual({
      chekout: ['not found', 'not measured on requests'],
      everybody: ['one variant only'],
      stopped: ['no longer read'],
      switched: ['one variant only'],
      'switched-calm': ['one variant only'],
      undone: ['one variant only'],
      unmeasured: ['not measured on requests'],
    });
    const { stdout } = await run('flags');
    const evaluations = served.get(SERVICES[2]).length.toLocaleString('en');
    expect(stdout).toMatch(
      new RegExp(
        `^calm +${evaluations} +0 +${iso(MINUTES).slice(0, 16).replace('T', ' ')} UTC +\\w+ 5\\d\\.\\d%, \\w+ (49|50)\\.\\d%$`,
        'm',
      ),
    );
    expect(stdout).toContain('\\u000a\\u001b[2J');
  });

  test('flags reads a week by default, and finds the same, also through a restart', async () => {
    const { flags } = JSON.parse((await command(['flags', '--json'], { PROMETHEUS_URL: urlOf(name) })).stdout);
    const evaluationsOf = (flag) => flags.find(({ key }) => key === flag).evaluations;
    expect(evaluationsOf('calm')).toBe(served.get(SERVICES[2]).length);
    expect(evaluationsOf('native')).toBe(served.get(SERVICES[4]).length);
  });
});

test.each(['Latency by variant', 'Error rate by variant', 'Requests by variant'])(
  '"%s" gives the same figures on Prometheus and on VictoriaMetrics',
  async (title) => {
    async function figuresOn(name, label, minute) {
      const query = adapted(title, { service: `${label}="shop", deployment_environment_name="production"` }).replaceAll(
        'fib-algorithm',
        'failing',
      );
      const { data } = await (
        await fetch(`${urlOf(name)}/api/v1/query?${new URLSearchParams({ query, time: iso(minute) })}`)
      ).json();
      return Object.fromEntries(
        data.result.map(({ metric, value }) => [metric.feature_flag_result_variant, Number(value[1])]),
      );
    }
    // At the first sample, across a restart, in steady traffic, and after the last sample.
    for (const minute of [1, 10, 18, 21]) {
      const expected = await figuresOn('prometheus', 'job', minute);
      expect(Math.min(expected.new, expected.old)).toBeGreaterThan(0);
      expect(await figuresOn('prometheus-typed', 'job', minute)).toEqual(expected);
      expect(await figuresOn('victoria-metrics', 'service_name', minute)).toEqual({
        new: expect.closeTo(expected.new, 9),
        old: expect.closeTo(expected.old, 9),
      });
    }
  },
);

test('the pipeline step raises on fine, rolls back on worse, goes on with no proof, and else stops', () => {
  const app = createApp([tarball()]);
  writeFileSync(join(app, 'set-share.sh'), '#!/bin/sh\necho "share $2"\n', { mode: 0o755 });
  function run(flag) {
    const script = recipe('Pipeline step')
      .replaceAll('checkout', flag)
      .replace(/--wait \w+/, `--since ${iso(0)} --until ${iso(MINUTES)}`);
    const { status, stdout } = spawnSync('sh', ['-ec', script], {
      cwd: app,
      env: { ...env, PROMETHEUS_URL: urlOf('prometheus') },
      encoding: 'utf8',
    });
    return { status, shares: stdout.match(/(?<=^share )\d+/gm).join(' ') };
  }
  expect(run('calm')).toEqual({ status: 0, shares: '10 50 100' });
  expect(run('tenants')).toEqual({ status: 0, shares: '10 50 100' });
  expect(run('failing')).toEqual({ status: 2, shares: '10 0' });
  expect(run('unmeasured')).toEqual({ status: 3, shares: '10 0' });
});

test('the step of GitHub Actions fails for a bad variant only, and the command runs as a file by itself', () => {
  const folder = temporaryFolder();
  copyFileSync('dist/cli.js', join(folder, 'cli.js'));
  const statusOf = (flag) => {
    const script = parse(recipe('GitHub Actions'))[1]
      .run.replace('npx --no -- openfeature-otel-hooks', 'node cli.js')
      .replace('checkout', flag)
      .replace(/--wait \w+/, `--since ${iso(0)} --until ${iso(MINUTES)}`);
    return spawnSync('bash', ['-ec', script], { cwd: folder, env: { ...env, PROMETHEUS_URL: urlOf('prometheus') } })
      .status;
  };
  expect(['calm', 'failing'].map(statusOf)).toEqual([0, 2]);
});

test('under the docs’ View, each variant is one series in Prometheus, and check reads it', async () => {
  const query = 'count({__name__=~"feature_flag_request_duration.*", feature_flag_key="viewed"})';
  await eventually(() => instant(query), { '': 2 });
  const read = async () =>
    JSON.parse((await command(['check', 'viewed', '--variant', 'new', '--json', '--url', urlOf('prometheus')])).stdout)
      .variants;
  const row = { requests: 50, failed: 0, meanSeconds: expect.closeTo(0.04, 6), p95Seconds: expect.closeTo(0.04, 2) };
  await eventually(
    read,
    ['old', 'new'].map((variant) => expect.objectContaining({ variant, ...row })),
  );
});

test('a private CA is named as the cause, and NODE_EXTRA_CA_CERTS lets it pass', async () => {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(stack.folder, name));
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const tls = { key: readFileSync(key), cert: readFileSync(cert) };
  const { host, close } = await startBackend(failing({ old: 6, new: 60 }), undefined, tls);
  const args = [...CHECK, '--url', `https://${host}`];
  expect(await command(args)).toMatchObject({ code: 1, stderr: expect.stringContaining('NODE_EXTRA_CA_CERTS') });
  expect((await command(args, { NODE_EXTRA_CA_CERTS: cert })).code).toBe(2);
  close();
});
