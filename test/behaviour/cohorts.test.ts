import { SpanStatusCode, trace } from '@opentelemetry/api';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, memoryLogger, repeat } from '../support/flags.js';
import { COHORT_REQUESTS, COHORT_TIME, inSpan, startTelemetry, sum } from '../support/telemetry.js';

const [KEY, VARIANT, COHORT] = ['feature_flag.key', 'feature_flag.result.variant', 'feature_flag.cohort'];

function start(options = {}, config = {}) {
  const telemetry = startTelemetry(config);
  const logger = memoryLogger();
  const hook = new TelemetryHook({ signals: [], requests: true, ...options }, logger);
  const client = clientOf(
    ({ variant }) => (variant === 'broken' ? { errorCode: 'GENERAL' } : { value: 1, variant }),
    [hook],
  );
  /** One request of a quarter of a second. */
  const serve = (variant, targetingKey?, { keys = ['a'], status = 200 } = {}) =>
    trace.getTracer('app').startActiveSpan('GET', { startTime: [1, 0] }, async (span) => {
      for (const key of keys) await client.getNumberValue(key, 0, { variant, targetingKey });
      span.setAttribute('http.response.status_code', status);
      if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end([1, 250e6]);
    });
  const counts = async (name = COHORT_REQUESTS) =>
    Object.fromEntries(
      (await telemetry.series(name)).map(({ labels, value }) => [Object.values(labels).join(' '), value]),
    );
  return { ...telemetry, client, serve, counts, warnings: logger.lines };
}

/** The cohort of each id, as the counter's label gives it. */
async function cohortsOf(ids) {
  const { serve, series } = start();
  await serve('old');
  const cohorts = [];
  let before = [];
  for (const id of ids) {
    await serve('new', id);
    const now = await series(COHORT_REQUESTS);
    cohorts.push(now.find(({ value }, index) => value !== before[index]?.value).labels[COHORT]);
    before = now;
  }
  return cohorts;
}

test('a user has the same cohort in every release', async () => {
  const ids = ['user-1', 'user-2', 'ann@example.test', '9f1c2f0e-7b1d-4c55-8a43-0e6f3f1b2a77', '用户😀', 42, '42'];
  expect(await cohortsOf(ids)).toEqual([2, 14, 3, 9, 5, 12, 12]);
});

test('requests are counted by cohort and outcome, and timed unless they fail', async () => {
  const { serve, counts, scraper } = start();
  await serve('old', 'user-1');
  for (const status of [200, 200, 404, 500]) await serve('new', 'user-1', { status });
  await serve('old', 'user-2');
  await serve('old');
  expect(await counts()).toEqual({
    'a new 2 ok': 2,
    'a new 2 rejected': 1,
    'a new 2 failed': 1,
    'a old 14 ok': 1,
    'a old ok': 1,
  });
  expect(await counts(COHORT_TIME)).toEqual({ 'a new 2': 0.75, 'a old 14': 0.25, 'a old': 0.25 });
  const { metrics } = (await scraper.collect()).resourceMetrics.scopeMetrics[0];
  const units = Object.fromEntries(metrics.map(({ descriptor }) => [descriptor.name, descriptor.unit]));
  expect(units).toMatchObject({ [COHORT_REQUESTS]: '{request}', [COHORT_TIME]: 's' });
  expect(metrics.find(({ descriptor }) => descriptor.name === COHORT_REQUESTS).dataPoints[0].attributes).toEqual({
    [KEY]: 'a',
    [VARIANT]: 'new',
    [COHORT]: 2,
    'feature_flag.request.outcome': 'ok',
  });
});

test('a flag has no cohorts until it has served a second variant, and a failed or unnamed one is none', async () => {
  const { serve, counts } = start();
  for (const variant of ['old', 'broken', undefined, 'old']) await serve(variant, 'user-1');
  expect(await counts()).toEqual({});
  for (const variant of ['new', 'broken', undefined]) await serve(variant, 'user-1');
  expect(await counts()).toEqual({ 'a new 2 ok': 1 });
});

test('a second variant whose requests all hang starts the counters too', async () => {
  const { serve, counts, client } = start();
  await trace.getTracer('app').startActiveSpan('GET', () => client.getNumberValue('a', 0, { variant: 'new' }));
  await serve('old', 'user-1');
  expect(await counts()).toEqual({ 'a old 2 ok': 1 });
});

test.each([
  [{ requests: { cohorts: false } }, {}],
  [{ requests: { ignore: () => true } }, {}],
  [{ excludeAttributes: [VARIANT] }, {}],
  [{ excludeAttributes: [COHORT] }, { 'a new ok': 1 }],
  [{ excludeAttributes: ['feature_flag.context.id'] }, { 'a new 2 ok': 1 }],
  [{ mapContextId: () => 'someone' }, { 'a new 2 ok': 1 }],
])('under %j they count %j, and no id leaves', async (options, expected) => {
  const { serve, counts, everything } = start(options);
  for (const variant of ['old', 'new']) await serve(variant, 'user-1');
  expect(await counts()).toEqual(expected);
  expect(await everything()).not.toContain('user-1');
});

test.each([
  { limits: {}, flags: 15 },
  { limits: { [COHORT_REQUESTS]: 300 }, flags: 2 },
  { limits: { [COHORT_REQUESTS]: 256 }, flags: 1 },
  { limits: { [COHORT_TIME]: 65 }, flags: 2 },
  { limits: { [COHORT_TIME]: 64 }, flags: 1 },
])('under the limits $limits, $flags flags are counted whole, and the rest warn once', async ({ limits, flags }) => {
  const views = Object.entries(limits).map(([instrumentName, aggregationCardinalityLimit]) => ({
    instrumentName,
    aggregationCardinalityLimit,
  }));
  const { serve, series, warnings } = start({}, { views });
  const keys = Array.from({ length: 17 }, (_, id) => `flag-${id}`);
  await serve('old', 'first', { keys });
  for (const status of [200, 404, 500])
    await repeat(200, (id) => serve(id % 2 ? 'old' : 'new', `user-${id}`, { keys, status }));
  const all = await series(COHORT_REQUESTS);
  expect(keys.map((key) => sum(all.filter(({ labels }) => labels[KEY] === key)))).toEqual(
    keys.map((_, index) => (index < flags ? 600 : 0)),
  );
  expect([...all, ...(await series(COHORT_TIME))].filter(({ labels }) => !labels[KEY])).toEqual([]);
  expect(warnings).toEqual([['warn', expect.stringMatching(/cohort counters.*judged by requests.*"flags"/)]]);
});

test('each further variant takes room of its own', async () => {
  const { serve, counts, warnings } = start(
    {},
    { views: [{ instrumentName: COHORT_REQUESTS, aggregationCardinalityLimit: 200 }] },
  );
  for (const variant of ['v1', 'v2', 'v1', 'v3']) await serve(variant, 'user-1');
  expect(warnings).toEqual([]);
  await serve('v4', 'user-1');
  expect(await counts()).toEqual({ 'a v1 2 ok': 1, 'a v2 2 ok': 1, 'a v3 2 ok': 1 });
  expect(warnings).toHaveLength(1);
});

test('a request that got two variants is in no cohort', async () => {
  const { client, counts } = start();
  await inSpan('GET', async () => {
    for (const variant of ['old', 'new']) await client.getNumberValue('a', 0, { variant, targetingKey: 'user-1' });
  });
  expect(await counts()).toEqual({});
});
