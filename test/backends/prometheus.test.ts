import { randomUUID } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { codeBlocks } from '../support/docs.js';
import { call, eventually, send, sendMix } from './stack.js';

// The example labels its success and error counters with the tenant, which sets this run apart from other traffic.
const tenant = randomUUID();
const FLAG = 'feature_flag_key';
const VARIANT = 'feature_flag_result_variant';

/** The result of a query, as the value for each value of one label. */
async function query(promql, label) {
  const { data, error } = await (await call('prometheus', '/api/v1/query', { query: promql })).json();
  if (error) throw new Error(error);
  return Object.fromEntries(data.result.map(({ metric, value }) => [metric[label] ?? 'all', Number(value[1])]));
}

const successes = () =>
  query(
    `sum by (${VARIANT}) (feature_flag_evaluation_success_total{tenant="${tenant}",${FLAG}="fib-algorithm"})`,
    VARIANT,
  );
const count = (requests, variant) => requests.filter((request) => request.variant === variant).length;
const split = (requests) => ({ slow: count(requests, 'slow'), fast: count(requests, 'fast') });

const warmUp = [];
const sent = [];
beforeAll(async () => {
  await call('prometheus', '/-/ready');
  const subscribe = () => call('service', '/subscribe', {}, { method: 'POST' });
  // A rate starts from a series' first sample, so each series must be scraped once before the requests that count.
  await subscribe();
  for (let user = 0; user < 60 && Object.values(split(warmUp)).includes(0); user++)
    warmUp.push(await send(user, { tenant }));
  await eventually(successes, split(warmUp));
  await subscribe();
  for (let round = 0; round < 3; round++) sent.push(...(await sendMix({ tenant })));
  await eventually(successes, split([...warmUp, ...sent]));
});

test('the counts equal the requests sent', async () => {
  const all = [...warmUp, ...sent];
  const accepted = all.length - count(all, undefined);
  const outcomes = '{__name__=~"feature_flag_evaluation_(success|error)_total"';
  await eventually(() => query(`sum by (${FLAG}) (${outcomes},tenant="${tenant}"})`, FLAG), {
    'fib-limits': all.length,
    'fib-algorithm': accepted,
    'fib-as-text': accepted,
  });
  expect(await query(`sum(feature_flag_evaluation_requests_total) - sum(${outcomes}})`)).toEqual({ all: 0 });
});

/** The flags in a result. If the stack's flagd was ever down, the real flags failed too, and they are left aside. */
async function failingFlags(result) {
  const outage = await query('sum(feature_flag_provider_events_total{feature_flag_provider_event="error"})');
  return Object.keys(result).filter((flag) => !(outage.all && ['fib-limits', 'fib-algorithm'].includes(flag)));
}

// What the docs say of each query, by the comment on its first line.
const CLAIMS = {
  'Variant split': async (promql) => {
    const shares = await query(promql, VARIANT);
    expect(shares.slow + shares.fast).toBeCloseTo(1, 5);
    const { slow, fast } = split(sent);
    const own = await query(promql.replaceAll('_total{', `_total{tenant="${tenant}",`), VARIANT);
    expect(own.slow).toBeCloseTo(slow / (slow + fast), 1);
  },
  'Error rate by flag': async (promql) => {
    const rates = await query(promql, FLAG);
    expect(await failingFlags(rates)).toEqual(['fib-as-text']);
    expect(Math.abs(rates['fib-as-text'] - 1)).toBeLessThan(0.2);
  },
  'p99 evaluation time': async (promql) => {
    const { flagd } = await query(promql, 'feature_flag_provider_name');
    // Only that it is a time in seconds, inside the buckets. How fast it is belongs to the benchmark.
    expect(flagd).toBeGreaterThan(0);
    expect(flagd).toBeLessThan(10);
  },
  'Flags asked for but not found': async (promql) => {
    expect(await failingFlags(await query(promql, FLAG))).toEqual(['fib-as-text']);
  },
  'Provider health': async (promql) => {
    expect(await query(promql, 'feature_flag_provider_domain')).toEqual({ all: 1 });
  },
  'Conversions by name': async (promql) => {
    expect((await query(promql, 'feature_flag_tracking_name')).subscribed).toBeGreaterThan(0);
  },
};

const documented = codeBlocks('promql').map(({ code }) => [/^# ([^:\n]+)/.exec(code)?.[1], code]);

test('every query in the docs has a claim to test', () => {
  expect(documented.map(([title]) => title).sort()).toEqual(Object.keys(CLAIMS).sort());
});

test.each(documented)('%s is as the docs say', (title, promql) => CLAIMS[title](promql));

test('the alert rules are loaded', async () => {
  const { data } = await (await call('prometheus', '/api/v1/rules')).json();
  expect(data.groups.flatMap(({ rules }) => rules.map(({ name }) => name))).toContain('FlagProviderNotReady');
});
