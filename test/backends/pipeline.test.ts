// The compose stack: three replicas send OTLP to the Collector. One of them cannot reach flagd, and gets no traffic.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { linkTo } from '../../src/cli/print/traces.js';
import { testPrometheus, testSearches } from './answers.js';
import { eventually, instant, jaeger, tracesAt, victoriaLogs, zipkin } from './clients.js';
import { logsql } from './documented.js';
import { createStack, urlOf } from './programs.js';
import { changesSeen, flagFile, sendTraffic } from './scenario.js';
import { send, subscribe } from './traffic.js';

const stack = createStack();
const run = { conversions: 0, changes: 2 };
const converted = new Set();
const switched = new Set();
let changedAt;

async function convert(user) {
  await subscribe(user);
  run.conversions++;
}

beforeAll(async () => {
  const flags = flagFile(stack);
  for (const name of ['zipkin', 'jaeger', 'prometheus', 'victoria-logs', 'collector']) await stack.start(name);
  for (const name of ['service', 'replica']) await stack.start(name, flags);
  await stack.start('broken-replica', {
    env: {
      FLAGD_DEADLINE_MS: '100',
      OTEL_RESOURCE_ATTRIBUTES: 'service.instance.id=broken,deployment.environment.name=production',
    },
  });

  // These convert before their first exposure, or without any. Log records are stamped in milliseconds.
  for (const user of ['user-1', 'user-2', 'user-4', 'stranger']) await convert(user);
  await sleep(5);
  Object.assign(run, await sendTraffic(['service', 'replica']));
  // These convert twice, and come back afterwards.
  for (let user = 0; user < 120; user += 4) {
    converted.add(`user-${user}`);
    for (let time = 0; time < 2; time++) await convert(`user-${user}`);
    run.sent.push(await send(`user-${user}`));
  }

  changedAt = Date.now();
  flags.change();
  await changesSeen(2);
  for (const { user } of run.sent.filter(({ variant }) => variant === 'fast').slice(-5)) {
    switched.add(user);
    run.sent.push(await send(user));
  }

  const healthy = Object.keys(await instant('count by (instance) (feature_flag_evaluation_requests_total)'));
  expect(healthy).toHaveLength(2);
  run.ready = { [healthy[0]]: 1, [healthy[1]]: 1, broken: 0 };
}, 300_000);
afterAll(stack.stop);

testSearches('Jaeger', jaeger, run);
testSearches('Zipkin', zipkin, run);
testPrometheus('feature_flag_request_duration_seconds', run);

describe.each([
  ['jaeger', ''],
  ['zipkin', '/zipkin'],
])('the link of --traces, in %s,', (name, path) => {
  const linkFor = (more) =>
    linkTo(new URL(urlOf(name) + path), {
      place: { labels: { job: 'fibonacci' } },
      flag: 'fib-algorithm',
      variant: 'slow',
      route: '/fibonacci',
      since: Date.now() / 1000 - 3600,
      until: Date.now() / 1000,
      ...more,
    });
  const found = async (more) => (await tracesAt(linkFor(more).replace('limit=20', 'limit=500'))).sort();
  const sentWith = (isWanted) => run.sent.flatMap((request) => (isWanted(request) ? request.traceId : [])).sort();

  test('names a route with brackets only to Zipkin, since Jaeger may take it for a pattern', () =>
    expect(linkFor({ route: '/items/[id]' }).includes('items')).toBe(name === 'zipkin'));

  test('finds the failed requests', () =>
    eventually(
      () => found({ onlyFailed: true }),
      sentWith(({ failed }) => failed),
    ));

  test('finds the variant’s requests that are slow enough, and of that time', async () => {
    await eventually(
      () => found({ minSeconds: 1e-5 }),
      sentWith(({ variant }) => variant === 'slow'),
    );
    // Jaeger on Cassandra would refuse a least duration.
    expect((await found({ minSeconds: 60 })).length > 0).toBe(name === 'jaeger');
    expect(await found({ until: Date.now() / 1000 - 1800 })).toEqual([]);
  });
});

test('only the broken replica raises FlagProviderNotReady', () =>
  eventually(() => instant('count by (instance) (ALERTS{alertname="FlagProviderNotReady"})'), { broken: 1 }));

test('the docs have no LogsQL but the two queries below', () => {
  expect(Object.keys(logsql).sort()).toEqual(['Changes of a flag', 'Conversion by variant']);
});

test('the change of a flag is listed once for each replica, and not for another flag', async () => {
  const query = logsql['Changes of a flag'];
  const change = expect.objectContaining({ _time: expect.toSatisfy((time) => Date.parse(time) >= changedAt) });
  await eventually(() => victoriaLogs(query), [change, change]);
  for (const other of ['fib-limits', 'fib'])
    expect(await victoriaLogs(query.replace('fib-algorithm', other))).toEqual([]);
});

test('conversion counts people, after their first exposure, who saw one variant', async () => {
  function rowOf(variant) {
    const exposed = run.sent.filter((request) => request.variant === variant && !switched.has(request.user));
    const users = [...new Set(exposed.map(({ user }) => user))];
    const [n, k] = [users.length, users.filter((user) => converted.has(user)).length];
    return { variant, users: n, converted: k, rate: expect.closeTo(k / n, 9) };
  }
  const numeric = (row) =>
    Object.fromEntries(Object.entries(row).map(([name, text]) => [name, name === 'variant' ? text : Number(text)]));
  // This run may cross the end of an hour.
  const inOneStratum = logsql['Conversion by variant'].replace('/ 1h', '/ 100y');
  await eventually(
    async () => (await victoriaLogs(inOneStratum)).map(numeric),
    ['fast', 'slow'].map((variant) => expect.objectContaining(rowOf(variant))),
  );
});

async function insert(lines) {
  const body = lines.map((line) => JSON.stringify(line)).join('\n');
  const headers = { 'content-type': 'application/stream+json' };
  expect((await fetch(`${urlOf('victoria-logs')}/insert/jsonline`, { method: 'POST', headers, body })).ok).toBe(true);
}

test('10.1% beats 8.7% of 12,000 users, for a provider that names no variant and has an id of its own', async () => {
  const at = (second) => new Date(Math.floor(Date.now() / 3_600_000 - 2) * 3_600_000 + 1000 * second).toISOString();
  const lines = Array.from({ length: 12_000 }, (_, user) => {
    const [value, converts] = user % 2 ? ['true', user < 2 * 606] : ['false', user < 2 * 522];
    const ids = { 'feature_flag.context.id': `own-${user}`, 'feature_flag.tracking.context.id': `user-${user}` };
    const paid = {
      'feature_flag.context.id': `user-${user}`,
      'feature_flag.tracking.name': 'paid',
      'feature_flag.tracking.value': 20,
    };
    return [
      { _time: at(0), ...paid },
      { _time: at(1), ...ids, 'feature_flag.key': 'unnamed', 'feature_flag.result.value': value },
      ...(converts ? [{ _time: at(2), ...paid }] : []),
    ];
  });
  await insert(lines.flat().map((line) => ({ _msg: 'unnamed', ...line })));
  const query = logsql['Conversion by variant']
    .replaceAll('fib-algorithm', 'unnamed')
    .replaceAll('subscribed', 'paid')
    .replaceAll('"fast"', '"false"');
  const read = async () =>
    (await victoriaLogs(query)).map((row) => [
      row.variant,
      ...['difference', 'low', 'high', 'value_per_user'].map((name) => Number(Number(row[name]).toFixed(4))),
    ]);
  await eventually(read, [
    ['false', 0, 0, 0, 1.74],
    ['true', 0.014, 0.0036, 0.0245, 2.02],
  ]);
});

test('conversion is equal across a ramp if it is equal on each day, also four weeks ago', async () => {
  const days = [
    { ago: 28, share: 0.1, rate: 0.4 },
    { ago: 27, share: 0.5, rate: 0.2 },
    { ago: 26, share: 1, rate: 0.9 },
  ];
  const lines = days.flatMap(({ ago, share, rate }) =>
    Array.from({ length: 10_000 }, (_, user) => {
      const _time = new Date(Date.now() - ago * 86_400_000).toISOString().replace(/:.*/, ':00:00Z');
      const record = { _time, _msg: 'ramp', 'feature_flag.context.id': `${ago}-${user}` };
      const variant = user < 10_000 * share ? 'new' : 'old';
      const exposure = { ...record, 'feature_flag.key': 'ramp', 'feature_flag.result.variant': variant };
      return user % 10 < 10 * rate ? [exposure, { ...record, 'feature_flag.tracking.name': 'bought' }] : [exposure];
    }).flat(),
  );
  await insert(lines);
  const query = logsql['Conversion by variant'].replaceAll('fib-algorithm', 'ramp').replaceAll('subscribed', 'bought');
  const rate = expect.closeTo((900 * 0.4 + 2500 * 0.2) / 3400, 9);
  await eventually(
    async () => (await victoriaLogs(query)).map(({ variant, users, rate }) => [variant, Number(users), Number(rate)]),
    [
      ['new', 6000, rate],
      ['old', 14_000, rate],
    ],
  );
});

test('the app’s error logs can be found by variant', async () => {
  const query = '"the deadline passed" flag.evaluation.fib-algorithm:=slow';
  const wanted = run.sent.filter(({ failed }) => failed).map(({ traceId }) => traceId);
  await eventually(async () => (await victoriaLogs(query)).map((log) => log.trace_id).sort(), wanted.sort());
});

test('every log event has a message', async () => {
  const messages = (await victoriaLogs('* | uniq by (_msg)')).map(({ _msg }) => _msg);
  expect(messages).toContain('fib-algorithm: slow');
  expect(messages.join()).not.toContain('missing _msg');
});
