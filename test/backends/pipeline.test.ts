// The compose stack: three replicas send OTLP to the Collector. One of them cannot reach flagd, and gets no traffic.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { testPrometheus, testSearches } from './answers.js';
import { eventually, instant, jaeger, victoriaLogs, zipkin } from './clients.js';
import { logsql } from './documented.js';
import { createStack } from './programs.js';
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
    // Wilson's bounds are the two rates from which the observed one is 1.96 standard errors away.
    const isBound = (side) => (rate) =>
      Math.abs(k / n - rate + side * 1.96 * Math.sqrt((rate * (1 - rate)) / n)) < 1e-9;
    const [low, high] = [-1, 1].map((side) => expect.toSatisfy(isBound(side)));
    return { variant, users: n, converted: k, rate: expect.closeTo(k / n, 9), low, high };
  }
  const numeric = (row) =>
    Object.fromEntries(Object.entries(row).map(([name, text]) => [name, name === 'variant' ? text : Number(text)]));
  await eventually(
    async () => (await victoriaLogs(logsql['Conversion by variant'])).map(numeric),
    ['fast', 'slow'].map(rowOf),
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
