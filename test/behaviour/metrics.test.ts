import { OpenFeature } from '@openfeature/server-sdk';
import { MetricsHook, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test, vi } from 'vitest';
import { clientOf, ON, providerOf, throwing } from '../support/flags.js';
import { ACTIVE, DURATION, ERROR, REQUESTS, startTelemetry, SUCCESS, sum } from '../support/telemetry.js';

const KEY = 'feature_flag.key';
const VARIANT = 'feature_flag.result.variant';
const PROVIDER = { 'feature_flag.provider.name': 'test' };
const labelsOf = (series, name) => series.map(({ labels }) => labels[name]);

test('the five metrics carry their labels', async () => {
  const { series } = startTelemetry();
  const client = clientOf({ flag: ON }, [new MetricsHook()]);
  for (const key of ['flag', 'flag', 'gone']) await client.getBooleanValue(key, false, { targetingKey: 'u-1' });

  const flag = { [KEY]: 'flag', ...PROVIDER };
  const gone = { [KEY]: 'gone', ...PROVIDER };
  const notFound = { 'error.type': 'flag_not_found' };
  expect((await series()).map(({ name, labels, value }) => [name, labels, value.count ?? value])).toStrictEqual([
    [REQUESTS, flag, 2],
    [REQUESTS, gone, 1],
    [SUCCESS, { ...flag, [VARIANT]: 'on', 'feature_flag.result.reason': 'static' }, 2],
    [ERROR, { ...gone, ...notFound }, 1],
    [ACTIVE, flag, 0],
    [ACTIVE, gone, 0],
    [DURATION, PROVIDER, 2],
    [DURATION, { ...PROVIDER, ...notFound }, 1],
  ]);
});

test('an evaluation under way is active, and its duration is in seconds', async ({ onTestFinished }) => {
  const { series } = startTelemetry();
  const now = vi.spyOn(performance, 'now').mockReturnValue(1000);
  onTestFinished(() => now.mockRestore());
  let seen;
  async function slow() {
    seen = await series(ACTIVE);
    now.mockReturnValue(1250);
    return ON;
  }
  await clientOf({ slow }, [new MetricsHook()]).getBooleanValue('slow', false);

  expect(seen).toMatchObject([{ labels: { [KEY]: 'slow' }, value: 1 }]);
  expect(await series(ACTIVE)).toMatchObject([{ labels: { [KEY]: 'slow' }, value: 0 }]);
  const [{ value }] = await series(DURATION);
  const { boundaries } = value.buckets;
  expect({ seconds: value.sum, lowest: boundaries[0], highest: boundaries.at(-1) }).toEqual({
    seconds: 0.25,
    lowest: 0.00001,
    highest: 10,
  });
});

test('two providers that serve one flag alike are counted apart', async () => {
  const { series } = startTelemetry();
  const hook = new MetricsHook();
  for (const name of ['first', 'second', 'second']) {
    await OpenFeature.setProviderAndWait(name, providerOf({ flag: ON }, name));
    await OpenFeature.getClient(name).addHooks(hook).getBooleanValue('flag', false);
  }
  const counts = (await series(SUCCESS)).map(({ labels, value }) => [labels['feature_flag.provider.name'], value]);
  expect(Object.fromEntries(counts)).toEqual({ first: 1, second: 2 });
});

test('a variant that reads like another variant with its extra labels is counted apart', async () => {
  const { series } = startTelemetry();
  const lookalike = JSON.stringify(['on', [['plan', 'pro']]]);
  const attributeMapper = (_hookContext, { variant }) => (variant === 'on' ? { plan: 'pro' } : {});
  const client = clientOf(({ variant }) => ({ value: true, variant }), [new MetricsHook({ attributeMapper })]);
  for (const variant of ['on', lookalike]) await client.getBooleanValue('flag', false, { variant });
  expect(labelsOf(await series(SUCCESS), VARIANT)).toEqual(['on', lookalike]);
});

test('an absent label is counted apart from NaN', async () => {
  const { series } = startTelemetry();
  const hook = new MetricsHook({ attributeMapper: ({ context }) => ({ age: context.age }), metricAttributes: ['age'] });
  const client = clientOf({ flag: ON }, [hook]);
  for (const age of [NaN, undefined]) await client.getBooleanValue('flag', false, { age });
  expect(labelsOf(await series(SUCCESS), 'age')).toEqual([NaN, undefined]);
});

test('500 different messages make one error series', async () => {
  const { series } = startTelemetry();
  const client = clientOf({ flag: ({ id }) => throwing(new Error(`request ${id}`))() }, [new MetricsHook()]);
  for (let id = 0; id < 500; id++) await client.getBooleanValue('flag', false, { id });
  expect(await series(ERROR)).toEqual([
    { name: ERROR, labels: { [KEY]: 'flag', ...PROVIDER, 'error.type': 'general' }, value: 500 },
  ]);
});

test.each([
  ['1.34', VARIANT],
  ['1.16', 'feature_flag.variant'],
])('under semconv %s, a boolean stands in for a missing variant and no other value does', async (semconv, label) => {
  const { series } = startTelemetry();
  const flags = { a: { value: true }, b: { value: false }, c: { value: 'true' }, d: { value: 7 }, e: { value: {} } };
  const client = clientOf(flags, [
    new MetricsHook({ semconv, metricAttributes: ['feature_flag.result.value', label] }),
  ]);
  for (const key of Object.keys(flags)) await client.getObjectValue(key, {});
  expect(labelsOf(await series(SUCCESS), label)).toEqual(['true', 'false', undefined, undefined, undefined]);
  expect(JSON.stringify(await series())).not.toContain('result.value');
});

describe('extra labels', () => {
  const attributeMapper = () => ({ team: 'a', tags: ['x'] });

  test.each([
    [MetricsHook, undefined, { team: 'a', tags: '["x"]' }],
    [MetricsHook, [], {}],
    [TelemetryHook, undefined, {}],
    [TelemetryHook, ['team', 'feature_flag.context.id', 'toString'], { team: 'a', 'feature_flag.context.id': 'u-1' }],
  ])(
    '%o with metricAttributes %j adds %j to the success and error counters',
    async (Hook, metricAttributes, extras) => {
      const { series } = startTelemetry();
      const client = clientOf({ flag: ON }, [new Hook({ attributeMapper, metricAttributes })]);
      for (const key of ['flag', 'gone']) await client.getBooleanValue(key, false, { targetingKey: 'u-1' });

      const standard = /^(feature_flag\.(key|provider|result)|error\.type)/;
      for (const { name, labels } of await series()) {
        const added = Object.fromEntries(Object.entries(labels).filter(([label]) => !standard.test(label)));
        expect(added, name).toEqual([SUCCESS, ERROR].includes(name) ? extras : {});
      }
    },
  );
});

describe('cardinality', () => {
  test.each([1, 2])('5,000 unknown keys through %i hooks leave room for a real flag', async (hooks) => {
    const { series, totals } = startTelemetry();
    const client = clientOf({ real: ON }, []);
    const instances = Array.from({ length: hooks }, () => new MetricsHook());
    for (let id = 0; id < 5000; id++)
      await client.getBooleanValue(`unknown-${id}`, false, {}, { hooks: [instances[id % hooks]] });
    await client.getBooleanValue('real', false, {}, { hooks: [instances[0]] });

    expect((await series()).length).toBeLessThan(400);
    expect(await totals()).toEqual({ requests: 5001, success: 1, error: 5000, active: 0 });
    expect(labelsOf(await series(SUCCESS), KEY)).toEqual(['real']);
    expect((await series(REQUESTS)).slice(100)).toMatchObject([
      { labels: { [KEY]: '_OTHER' }, value: 4900 },
      { labels: { [KEY]: 'real' }, value: 1 },
    ]);
  });

  test('a flag that has resolved keeps its key when it fails, and frees its place among the unknown', async () => {
    const { series } = startTelemetry();
    const client = clientOf(({ ready }) => (ready ? ON : { errorCode: 'PROVIDER_NOT_READY' }), [new MetricsHook()]);
    for (const ready of [false, true, false]) {
      for (let id = 0; id < 150; id++) await client.getBooleanValue(`flag-${id}`, false, { ready });
    }
    await client.getBooleanValue('unknown', false);
    expect(labelsOf(await series(ERROR), KEY)).toEqual(expect.arrayContaining(['flag-149', 'unknown']));
  });

  test('keys that a mapper rewrites take no place from a typo', async () => {
    const { series } = startTelemetry();
    const attributeMapper = ({ flagKey }) => ({ [KEY]: flagKey.replace(/^tenant-\d+\./, '') });
    const flags = (_context, key) => (key.endsWith('.checkout') ? ON : { errorCode: 'FLAG_NOT_FOUND' });
    const client = clientOf(flags, [new TelemetryHook({ attributeMapper })]);
    for (let id = 0; id < 150; id++) await client.getBooleanValue(`tenant-${id}.checkout`, false);
    await client.getBooleanValue('tenant-7.chekout', false);

    expect(labelsOf(await series(REQUESTS), KEY)).toEqual(['checkout', 'chekout']);
    expect(labelsOf(await series(ERROR), KEY)).toEqual(['chekout']);
    expect(labelsOf(await series(ACTIVE), KEY).at(-1)).toBe('tenant-7.chekout');
  });

  test('extra labels fold before an instrument grows past its bound, and key, variant and totals stay right', async () => {
    const { series } = startTelemetry();
    const attributeMapper = ({ context: { id } }) => ({ a: id % 97, b: id % 89, c: id % 83 });
    const client = clientOf(({ id }) => ({ value: 1, variant: `v${id % 3}` }), [new MetricsHook({ attributeMapper })]);
    for (let id = 0; id < 12_000; id++) {
      await client.getNumberValue(id < 11_700 ? 'flag' : 'late', 0, { id });
      // The SDK's own limit is on the series between two collections.
      if (id % 1900 === 0) await series();
    }
    const successes = await series(SUCCESS);
    const count = (key, variant) =>
      sum(successes.filter(({ labels }) => labels[KEY] === key && labels[VARIANT] === variant));
    expect({
      series: successes.length,
      total: sum(successes),
      early: count('flag', 'v0'),
      late: count('late', 'v1'),
    }).toEqual({ series: 9006, total: 12_000, early: 3900, late: 100 });
    expect(successes.at(-1).labels).toMatchObject({ a: '_OTHER', b: '_OTHER', c: '_OTHER' });
  });

  test('many flags with many variants are bounded too, and keep their keys', async () => {
    const { series } = startTelemetry();
    const client = clientOf(({ id }) => ({ value: 1, variant: `v${id % 100}` }), [new MetricsHook()]);
    for (let id = 0; id < 12_000; id++) {
      await client.getNumberValue(`flag-${Math.floor(id / 100)}`, 0, { id });
      if (id % 1900 === 0) await series();
    }
    const successes = await series(SUCCESS);
    expect({ series: successes.length, total: sum(successes) }).toEqual({ series: 11_010, total: 12_000 });
    expect(successes.at(-1)).toMatchObject({ labels: { [KEY]: 'flag-119', [VARIANT]: '_OTHER' }, value: 100 });
  });

  test('a mapper that makes up names gets 100 of them for a flag', async () => {
    const { series } = startTelemetry();
    const attributeMapper = ({ context }) => ({ [`name-${context.id}`]: 1 });
    const client = clientOf({ flag: ON }, [new MetricsHook({ attributeMapper })]);
    for (let id = 0; id < 300; id++) await client.getBooleanValue('flag', false, { id });
    const successes = await series(SUCCESS);
    const names = new Set(successes.flatMap(({ labels }) => Object.keys(labels)));
    // The key and the provider are not the flag's to count.
    expect({ names: names.size, total: sum(successes) }).toEqual({ names: 2 + 100, total: 300 });
  });

  test('values that Prometheus cannot tell apart make one series', async () => {
    const { series } = startTelemetry();
    const client = clientOf({ flag: ON }, [new MetricsHook({ attributeMapper: ({ context }) => context })]);
    for (const tier of [1, '1', 'true', true, '', undefined]) await client.getBooleanValue('flag', false, { tier });
    expect((await series(SUCCESS)).map(({ labels, value }) => [labels.tier, value])).toEqual([
      [1, 2],
      ['true', 2],
      [undefined, 2],
    ]);
  });

  test('a provider that resolves any key stays under the SDK’s own limit', async () => {
    const { series } = startTelemetry();
    const client = clientOf(() => ON, [new MetricsHook()]);
    for (let id = 0; id < 3000; id++) await client.getBooleanValue(`key-${id}`, false);
    const requests = await series(REQUESTS);
    expect({ series: requests.length, total: sum(requests), lastKey: requests.at(-1).labels[KEY] }).toEqual({
      series: 1901,
      total: 3000,
      lastKey: '_OTHER',
    });
  });

  test.each([
    [VARIANT, SUCCESS, ({ id }) => ({ value: 1, variant: `v${id}` })],
    ['feature_flag.result.reason', SUCCESS, ({ id }) => ({ value: 1, reason: `r${id}` })],
    ['owner', SUCCESS, ({ id }) => ({ value: 1, flagMetadata: { owner: id } })],
    ['error.type', ERROR, ({ id }) => throwing({ code: `c${id}` })()],
  ])('%s has 100 values for each flag', async (label, metric, flag) => {
    const { series } = startTelemetry();
    const client = clientOf(flag, [new MetricsHook({ attributeMapper: (_context, details) => details.flagMetadata })]);
    for (let id = 0; id < 600; id++) await client.getNumberValue(id < 300 ? 'a' : 'b', 0, { id });

    expect(await series(metric)).toHaveLength(202);
    expect((await series(metric)).filter(({ labels }) => labels[label] === '_OTHER')).toMatchObject([
      { value: 200 },
      { value: 200 },
    ]);
    expect(await series(DURATION)).toHaveLength(metric === ERROR ? 101 : 1);
  });
});

test('naming the reason as a label of your own does not fold it with those', async () => {
  const { series } = startTelemetry();
  const metricAttributes = ['feature_flag.result.reason', 'user'];
  const hook = new MetricsHook({ metricAttributes, attributeMapper: ({ context }) => ({ user: context.user }) });
  const client = clientOf(() => ON, [hook]);
  for (let id = 0; id < 9100; id++) {
    await client.getBooleanValue(`flag-${id % 100}`, false, { user: Math.floor(id / 100) });
    if (id % 1000 === 0) await series();
  }
  const all = await series(SUCCESS);
  expect(labelsOf(all, 'user')).toContain('_OTHER');
  expect(new Set(labelsOf(all, 'feature_flag.result.reason'))).toEqual(new Set(['static']));
});

test('a series takes one place, in whatever order the mapper gives its labels', async () => {
  const { series } = startTelemetry();
  const hook = new MetricsHook({ attributeMapper: ({ context }) => context.labels });
  const client = clientOf(() => ON, [hook]);
  for (let id = 0; id < 5000; id++) {
    const user = Math.floor(id / 100);
    await client.getBooleanValue(`flag-${id % 100}`, false, { labels: { user, plan: 'pro' } });
    await client.getBooleanValue(`flag-${id % 100}`, false, { labels: { plan: 'pro', user } });
    if (id % 1000 === 0) await series();
  }
  const users = labelsOf(await series(SUCCESS), 'user');
  expect({ series: users.length, isFolded: users.includes('_OTHER') }).toEqual({ series: 5000, isFolded: false });
});
