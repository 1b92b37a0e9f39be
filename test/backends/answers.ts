// What the docs' searches, their PromQL and the dashboard must say of the traffic, by whichever route it came.
import { expect, test } from 'vitest';
import { eventually, instant, prometheus, zipkinTraces } from './clients.js';
import { adapted, menus, promql, searchesIn } from './documented.js';
import { BOUNDS } from '../simulator/traffic.js';

const FINDS = {
  'got that variant': ({ variant }) => variant === 'slow',
  'got it and failed': ({ failed }) => failed,
  'got it and timed out': ({ failed }) => failed,
  'evaluated the flag, by its span event': ({ variant }) => variant !== undefined,
};

export function testSearches(backend, search, run) {
  test.each(searchesIn(backend))(`in ${backend}, %s finds exactly the requests that %s`, (text, finds) => {
    const wanted = run.sent.filter(FINDS[finds]).map(({ traceId }) => traceId);
    return eventually(async () => (await search(text)).sort(), wanted.sort());
  });
}

const between = (low, high) => expect.toSatisfy((value) => value >= low && value <= high, `from ${low} to ${high}`);

/** A replica's histogram lacks its requests from before its second variant, which are at most so many. */
const BEFORE_SPLIT = 10;

/** For each variant, the buckets that may hold this quantile of its requests' spans. Those are cut to microseconds. */
async function bucketsAt(quantile, sent) {
  const buckets = {};
  for (const variant of ['slow', 'fast']) {
    const read = () => zipkinTraces(`flag.evaluation.fib-algorithm=${variant}`);
    await eventually(async () => (await read()).length, sent.filter((request) => request.variant === variant).length);
    const micros = (await read()).map((spans) => spans.find(({ kind }) => kind === 'SERVER').duration);
    micros.sort((a, b) => a - b);
    const rank = Math.ceil(quantile * (micros.length - BEFORE_SPLIT)) - 1;
    const [low, high] = [micros[rank], micros[rank + BEFORE_SPLIT]];
    buckets[variant] = between(
      BOUNDS.findLast((bound) => bound * 1e6 < low - 1) ?? 0,
      BOUNDS.find((bound) => bound * 1e6 > high + 1),
    );
  }
  return buckets;
}

async function expectedOf({ sent, conversions, changes, ready }) {
  const count = (isWanted) => sent.filter(isWanted).length;
  const slow = count(({ variant }) => variant === 'slow');
  const failed = count((request) => request.failed);
  const accepted = count(({ variant }) => variant !== undefined);
  const near = (value) => expect.closeTo(value, 9);
  const split = { slow: near(slow / accepted), fast: near(1 - slow / accepted) };
  const errorRates = { slow: near(failed / slow), fast: 0 };
  const p95 = await bucketsAt(0.95, sent);
  return {
    'Latency by variant': p95,
    'Error rate by variant': errorRates,
    'Provider health': ready,
    // Only that it is a time in seconds. How fast it is belongs to the benchmark.
    'p99 evaluation time': { flagd: between(1e-6, 10) },
    'Conversions by name': { subscribed: conversions },
    'Requests by variant': { slow, fast: accepted - slow },
    // No watch runs here. test/live has one.
    'Panel: Flags to blame': {},
    'Panel: Missing flags in the last hour': { 'fib-as-text': accepted },
    'Panel: Evaluations in 5 minutes': {
      'fib-limits': sent.length,
      'fib-algorithm': accepted,
      'fib-as-text': accepted,
    },
    'Panel: Failed evaluations in 5 minutes': { 'flag_not_found fib-as-text': accepted },
    'Panel: Provider ready': ready,
    'Panel: Variant split': split,
    'Panel: Configuration changes in 5 minutes': { flagd: changes },
    'Panel: Mean latency of the successes': { slow: between(1e-4, 1), fast: between(1e-5, 1) },
    'Panel: p95 latency, once the flag is split': p95,
    'Panel: Error rate': errorRates,
    'Panel: Requests in 5 minutes': { slow, fast: accepted - slow },
    'Panel: Open requests': { slow: 0, fast: 0 },
  };
}

export function testPrometheus(spelling, run) {
  test('the counter has every request', () =>
    eventually(() => instant('sum(feature_flag_request_ended_total{feature_flag_key="fib-limits"})'), {
      '': run.sent.length,
    }));

  let expected;
  test.each(Object.keys(promql))('"%s" matches the traffic', async (title) => {
    const query = adapted(title, { unit: spelling.endsWith('_seconds') ? '_seconds' : '' });
    expected ??= await expectedOf(run);
    await eventually(() => instant(query), expected[title]);
  });

  test('the dashboard’s menus list the service, its environment and its flags', async () => {
    const values = menus.map(([series, label]) => prometheus(`label/${label}/values`, { 'match[]': series }));
    const lists = await Promise.all(values);
    expect(
      Object.fromEntries(menus.flatMap(([, label], index) => (lists[index].length > 0 ? [[label, lists[index]]] : []))),
    ).toEqual({
      job: ['fibonacci'],
      deployment_environment_name: ['production'],
      feature_flag_key: ['fib-algorithm', 'fib-as-text', 'fib-limits'],
    });
  });

  test('the alert for the missing flag and that for the missing watch are on their way', () =>
    eventually(() => instant('ALERTS{alertname=~"FlagNotFound|FlagVariantWorse|FlagWatchNotWorking"} * 1'), {
      'FlagNotFound pending fib-as-text ticket': 1,
      'FlagWatchNotWorking pending ticket': 1,
    }));
}
