import { SpanStatusCode, trace } from '@opentelemetry/api';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { clientOf, memoryLogger, repeat } from '../support/flags.js';
import {
  COHORT_REQUESTS,
  COHORT_TIME,
  countsOf,
  inSpan,
  OUTCOME,
  REQUEST_DURATION,
  REQUEST_ENDED,
  REQUEST_TIME,
  startTelemetry,
  sum,
} from '../support/telemetry.js';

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
  const serve = (variant, targetingKey?, { keys = ['a'], status = 200, context = {} } = {}) =>
    trace.getTracer('app').startActiveSpan('GET', { startTime: [1, 0] }, async (span) => {
      for (const key of keys) await client.getNumberValue(key, 0, { variant, targetingKey, ...context });
      span.setAttributes({ 'http.response.status_code': status, 'http.route': '/pay' });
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
  let before = await series(COHORT_REQUESTS);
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

test('a flag that is not split counts its outcomes and its time, with no cohort, route or buckets', async () => {
  const { serve, counts, series } = start();
  for (const status of [200, 404, 500]) await repeat(20, (id) => serve('old', `user-${id}`, { status }));
  await serve('broken', 'user-1');
  expect(await counts(REQUEST_ENDED)).toEqual({
    'a old ok': 20,
    'a old rejected': 20,
    'a old failed _OTHER': 20,
    'a _ERROR ok': 1,
  });
  expect(await counts(REQUEST_TIME)).toEqual({ 'a old': 10, 'a _ERROR': 0.25 });
  expect(new Set((await series()).map(({ name }) => name)).size).toBe(3);
});

test.each([
  [true, ['a old 1', 'a new /pay 1', 'a old /pay 1'], ['a new 1', 'a old 1']],
  [{ cohorts: false }, ['a old 1', 'a new /pay 1', 'a old /pay 1'], ['a new 1', 'a old 1']],
  [{ spanAttributes: ['http.route'] }, ['a old /pay 2', 'a new /pay 1'], ['a old /pay 2', 'a new /pay 1']],
  [{ spanAttributes: [] }, ['a old 2', 'a new 1'], ['a old 2', 'a new 1']],
])(
  'with requests: %j, a flag that comes to be split has the counters %j and the buckets %j',
  async (requests, counters, buckets) => {
    const { serve, series } = start({ requests });
    for (const variant of ['old', 'new', 'old']) await serve(variant);
    expect(countsOf(await series(REQUEST_ENDED))).toEqual(counters);
    expect(countsOf(await series(REQUEST_DURATION))).toEqual(buckets);
  },
);

test.each([
  ['http.route', true],
  ['http.route', { spanAttributes: ['http.route'] }],
  ['error.type', true],
])('%s, if it is excluded, is no label under requests: %j', async (name, requests) => {
  const { serve, series } = start({ excludeAttributes: [name], requests });
  for (const variant of ['old', 'new']) await serve(variant, 'user-1', { status: 500 });
  expect((await series()).filter(({ labels }) => name in labels)).toEqual([]);
  expect(sum((await series(REQUEST_ENDED)).filter(({ labels }) => labels[OUTCOME] === 'failed'))).toBe(2);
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

const keysOf = (length, prefix = 'flag') => Array.from({ length }, (_, id) => `${prefix}-${id}`);
const inCohorts = (all, key) => sum(all.filter(({ labels }) => labels[KEY] === key && COHORT in labels));

test.each([
  { limits: {}, flags: 100, whole: 100 },
  { limits: { [COHORT_REQUESTS]: 400 }, flags: 4, whole: 2 },
  { limits: { [COHORT_TIME]: 90 }, flags: 4, whole: 2 },
])(
  'under the limits $limits, $whole of $flags split flags have cohorts, and nothing overflows',
  async ({ limits, flags, whole }) => {
    const views = Object.entries(limits).map(([instrumentName, aggregationCardinalityLimit]) => ({
      instrumentName,
      aggregationCardinalityLimit,
    }));
    const { serve, series, warnings } = start({}, { views });
    const keys = keysOf(flags);
    for (const key of keys) for (const variant of ['old', 'new', 'old']) await serve(variant, 'first', { keys: [key] });
    for (const status of [200, 404, 500])
      await repeat(150, (id) => serve(id % 2 ? 'old' : 'new', `user-${id}`, { keys, status }));
    const [all, ended] = [await series(COHORT_REQUESTS), await series(REQUEST_ENDED)];
    expect(keys.map((key) => inCohorts(all, key))).toEqual(keys.map((_, index) => (index < whole ? 452 : 0)));
    expect(keys.map((key) => sum(ended.filter(({ labels }) => labels[KEY] === key)))).toEqual(keys.map(() => 453));
    expect((await series()).filter(({ labels }) => !labels[KEY])).toEqual([]);
    expect(warnings).toEqual(whole < flags ? [['warn', expect.stringMatching(/too many series.*"flags"/)]] : []);
  },
);

function useFakeDate() {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  return (minutes) => vi.advanceTimersByTime(minutes * 60_000);
}

test('a request that got two variants is in no cohort', async () => {
  const { client, counts, serve } = start();
  for (const variant of ['old', 'new']) await serve(variant, 'user-1');
  const before = await counts();
  await inSpan('GET', async () => {
    for (const variant of ['old', 'new']) await client.getNumberValue('a', 0, { variant, targetingKey: 'user-1' });
  });
  expect(before).toHaveProperty(['a new 2 ok']);
  expect(await counts()).toEqual(before);
});

describe('cohorts go by what the flag is split by', () => {
  /** 200 users of four tenants. Gives the number of cohorts that the variant `new` is in. */
  async function cohortsOfNew({ contextOf, splitBy = 'tenant', requests = true }) {
    const { serve, series } = start({ requests });
    await repeat(200, (user) => {
      const tenant = user % 4;
      const isNew = splitBy === 'tenant' ? tenant === 0 : user % 3 === 0;
      return serve(isNew ? 'new' : 'old', `user-${user}`, { context: contextOf(`t${tenant}`, user) });
    });
    const all = await series(COHORT_REQUESTS);
    return all.filter(({ labels }) => labels[VARIANT] === 'new' && COHORT in labels).length;
  }

  test.each([
    'tenantId',
    'tenant',
    'org_id',
    'organisation',
    'ACCOUNT_ID',
    'company.name',
    'workspaceSlug',
    'x-team-id',
    'orgid',
  ])('the field %s', async (field) => expect(await cohortsOfNew({ contextOf: (id) => ({ [field]: id }) })).toBe(1));

  test.each([
    { what: 'an object', contextOf: (id) => ({ company: { id, plan: 'free' } }) },
    {
      what: 'a kind of LaunchDarkly’s',
      contextOf: (key, user) => ({
        targetingKey: undefined,
        kind: 'multi',
        user: { key: `u${user}` },
        organization: { key },
      }),
    },
    { what: 'the field that is named', contextOf: (shop) => ({ shop }), requests: { tenant: 'shop' } },
    { what: 'the largest of two', contextOf: (orgId, user) => ({ teamId: user, orgId }) },
  ])('$what', async (story) => expect(await cohortsOfNew(story)).toBe(1));

  test('the team, if an organization has both variants', async () => {
    // The first requests, before that shows, are in the organization's cohort.
    expect(await cohortsOfNew({ contextOf: (teamId) => ({ orgId: 'acme', teamId }) })).toBeLessThanOrEqual(2);
  });

  test.each([
    { what: 'a tenant has both variants', contextOf: (tenantId) => ({ tenantId }), splitBy: 'user' },
    { what: 'the field names no tenant', contextOf: (id) => ({ accountType: id, morgan: id, team_size: id }) },
    { what: 'the field is a yes or no', contextOf: (id) => ({ isTeam: id === 't0' }) },
    { what: 'the field names a plan', contextOf: (id) => ({ account: id === 't0' ? 'pro' : 'free' }) },
  ])('the user, if $what', async (story) => expect(await cohortsOfNew(story)).toBeGreaterThan(12));

  test.each([
    {
      what: 'a request of the old variant ends after the move',
      stray: { at: 60, user: 61, tenant: 0, variant: 'old' },
    },
    { what: 'one user is let in early', stray: { every: 5, user: 1, tenant: 1, variant: 'new' } },
  ])('still the tenant, if $what', async ({ stray }) => {
    const { serve, series } = start();
    const serveTo = ({ user, tenant, variant }) =>
      serve(variant, `user-${user}`, { context: { tenantId: `t${tenant}` } });
    await repeat(400, async (user) => {
      await serveTo({ user, tenant: user % 4, variant: user % 4 === 0 && user > 50 ? 'new' : 'old' });
      if (user === stray.at || user % stray.every === 0) await serveTo(stray);
    });
    const all = await series(COHORT_REQUESTS);
    expect(new Set(all.map(({ labels }) => labels[COHORT])).size).toBeLessThanOrEqual(4);
  });

  test('still the tenant, after its rollout and its rollback', async () => {
    const pass = useFakeDate();
    const { serve, series } = start();
    for (const variant of ['old', 'new', 'old', 'new']) {
      await repeat(30, (user) => serve(variant, `user-${user}`, { context: { tenantId: 'acme' } }));
      pass(5);
    }
    expect((await series(COHORT_REQUESTS)).filter(({ labels }) => COHORT in labels)).toHaveLength(2);
  });
});

test('without service.instance.id on the meter’s resource, every request metric has one random id as a label', async () => {
  const { serve, series } = start({}, { metering: { resource: resourceFromAttributes({}) } });
  for (const variant of ['old', 'new']) await serve(variant, 'user-1');
  const all = await series();
  expect(new Set(all.map(({ name }) => name)).size).toBe(6);
  expect([...new Set(all.map(({ labels }) => labels['service.instance.id']))]).toEqual([
    expect.stringMatching(/^[\w-]{12}$/),
  ]);
});
