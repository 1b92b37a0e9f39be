import { InMemoryProvider, OpenFeature } from '@openfeature/server-sdk';
import { FlagSpanProcessor, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { ALL_SIGNALS, clientOf, memoryLogger } from '../support/flags.js';
import { countsOf, REQUEST_ENDED, startTelemetry, SUCCESS } from '../support/telemetry.js';

const VARIANT = 'feature_flag.result.variant';

async function evaluate(options, resolution) {
  const telemetry = startTelemetry({ spanProcessors: [new FlagSpanProcessor()] });
  const hook = new TelemetryHook({ signals: ALL_SIGNALS, valueAsVariant: true, ...options });
  const client = clientOf({ algorithm: resolution }, [hook]);
  await telemetry.request(() => client.getObjectValue('algorithm', 'fallback'));
  return { ...telemetry, record: telemetry.logs.at(-1).attributes };
}

test.each([
  [{}, { value: 'slow' }, 'slow'],
  [{}, { value: 0 }, '0'],
  [{}, { value: 'fallback', reason: 'TARGETING_MATCH' }, 'fallback'],
  [{}, { value: 'off', reason: 'DISABLED' }, 'off'],
  ...['DISABLED', 'DEFAULT', 'No-op'].map((reason) => [{}, { value: 'fallback', reason }, undefined, '_DEFAULT']),
  [{}, { value: false }, 'false'],
  [{}, { value: 'slow', variant: 'named' }, 'named'],
  [{ valueAsVariant: ['algorithm'] }, { value: 'slow' }, 'slow'],
  [{ valueAsVariant: [/^algo/] }, { value: 'slow' }, 'slow'],
  [{ maxValueLength: 3 }, { value: 'slow' }, 'sl…'],
  [{ valueAsVariant: ['other'] }, { value: 'slow' }, undefined, 'slow'],
  [{ valueAsVariant: false }, { value: 'slow' }, undefined, 'slow'],
  [{}, { value: { speed: 'slow' } }, undefined, expect.stringMatching(/^#/)],
  [{}, { value: null }, undefined, 'null'],
  [{}, { value: 'a:b' }, '#f18c'],
])(
  'under %j, %j has the variant %j in the record and the counter',
  async (options, resolution, variant, label = variant) => {
    const { record, series } = await evaluate(options, resolution);
    const [[success], [request]] = [await series(SUCCESS), await series(REQUEST_ENDED)];
    expect({ record: record[VARIANT], counter: success.labels[VARIANT], request: request.labels[VARIANT] }).toEqual({
      record: variant,
      counter: variant,
      request: label,
    });
  },
);

test('an old convention has the variant under its own name', async () => {
  const { series } = await evaluate({ semconv: '1.16' }, { value: 'slow' });
  expect((await series(SUCCESS))[0].labels['feature_flag.variant']).toBe('slow');
});

test.each([[{ errorCode: 'GENERAL' }], [{ value: 'fallback', reason: 'ERROR' }]])(
  'the fallback of %j is no variant',
  async (resolution) => expect((await evaluate({}, resolution)).record).not.toHaveProperty([VARIANT]),
);

test.each([
  [{ captureValue: 'never' }],
  [{ redactValues: ['algorithm'] }],
  [{ excludeAttributes: ['feature_flag.result.value'] }],
])('a value that %j hides is no variant', async (options) => {
  const { record, everything } = await evaluate(options, { value: 'hunter2' });
  expect(record).not.toHaveProperty([VARIANT]);
  expect(await everything()).not.toContain('hunter2');
});

test('what callers pass as the default of a disabled flag is in no label, and gives no warning', async () => {
  const { request, series } = startTelemetry();
  const greeting = { variants: { on: 'Hello' }, defaultVariant: 'on', disabled: true };
  await OpenFeature.setProviderAndWait(new InMemoryProvider({ greeting }));
  const logger = memoryLogger();
  const client = OpenFeature.getClient().addHooks(new TelemetryHook({ valueAsVariant: true, requests: true }, logger));
  for (const name of ['ann', 'bob'])
    await request(() => client.getStringValue('greeting', `Hello, ${name}@example.com`));
  expect(await series(REQUEST_ENDED)).toHaveLength(1);
  expect(JSON.stringify(await series())).not.toContain('Hello');
  expect(logger.lines).toEqual([]);
});

describe('a flag with values and no variants', () => {
  async function countsAfter(values) {
    const { request, series } = startTelemetry();
    const client = clientOf(({ value }) => ({ value }), [new TelemetryHook({ requests: true })]);
    for (const [user, value] of values.entries())
      await request(() => client.getNumberValue('limit', -1, { value, targetingKey: `user-${user}` }));
    return countsOf(await series(REQUEST_ENDED));
  }
  const upTo = (length) => Array.from({ length }, (_, value) => value);

  test('has 16 labels and _OTHER if each user has a value of their own', async () => {
    expect(await countsAfter(upTo(200))).toEqual([...upTo(16).map((value) => `limit ${value} 1`), 'limit _OTHER 184']);
  });

  test.each([10, 40])('has two labels for a split that follows %d values', async (earlier) => {
    const counts = await countsAfter([...upTo(earlier), ...upTo(100).map((id) => 1000 + (id % 2))]);
    expect(counts.filter((count) => /^limit 100[01] (4\d|50)$/.test(count))).toHaveLength(2);
  });

  test('never has more than 100 labels and _OTHER', async () => {
    expect(await countsAfter(upTo(300).flatMap((value) => Array(5).fill(value)))).toHaveLength(101);
  });
});

test('a request that reads one value twice, under two fallbacks, has one label', async () => {
  const { request, series } = startTelemetry();
  const client = clientOf({ a: { value: false, reason: 'DEFAULT' } }, [new TelemetryHook({ requests: true })]);
  await request(() => Promise.all([true, false].map((fallback) => client.getBooleanValue('a', fallback))));
  expect(countsOf(await series(REQUEST_ENDED))).toEqual(['a false 1']);
});
