import * as web from '@openfeature/web-sdk';
import { EventHook, SpanEventHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, everyHook, ON, throwing } from '../support/flags.js';
import { sdkWarnings, startTelemetry } from '../support/telemetry.js';

async function recordOf(flag, options?, context = {}) {
  const telemetry = startTelemetry();
  const client = clientOf({ flag }, [new SpanEventHook(options)]);
  const { events } = await telemetry.request(() => client.getObjectValue('flag', 'fallback', context));
  expect(sdkWarnings).toEqual([]);
  return events.at(-1).attributes;
}
const ALWAYS = { captureValue: 'always' };
const valueOf = async (value, options?) =>
  (await recordOf({ value }, { ...ALWAYS, ...options }))['feature_flag.result.value'];

const FULL = { ...ON, reason: 'TARGETING_MATCH', flagMetadata: { flagSetId: 'shop', version: '7' } };
const FULL_RECORD = {
  'feature_flag.key': 'flag',
  'feature_flag.provider.name': 'test',
  'feature_flag.result.variant': 'on',
  'feature_flag.result.value': true,
  'feature_flag.result.reason': 'targeting_match',
  'feature_flag.context.id': 'u-1',
  'feature_flag.set.id': 'shop',
  'feature_flag.version': '7',
};

test.each(['server', 'web'])('on the %s SDK, span event, log event and span carry the whole record', async (sdk) => {
  const telemetry = startTelemetry();
  await web.OpenFeature.setContext({ targetingKey: 'u-1' });
  const request = await telemetry.request(() =>
    sdk === 'web'
      ? clientOf({ flag: FULL }, everyHook(), web).getBooleanValue('flag', false)
      : clientOf({ flag: FULL }, everyHook()).getBooleanValue('flag', false, { targetingKey: 'u-1' }),
  );

  const records = [...request.events, ...telemetry.logs, telemetry.spans[0]];
  expect(records.map((record) => [record.eventName ?? record.name, { ...record.attributes }])).toStrictEqual(
    Array(3).fill(['feature_flag.evaluation', FULL_RECORD]),
  );
  expect(telemetry.logs[0].spanContext).toEqual(request.spanContext());
  expect(telemetry.spans[0].parentSpanContext).toEqual(request.spanContext());
  expect(await telemetry.totals()).toEqual({ requests: 1, success: 1, error: 0, active: 0 });
});

test('an attribute with no source is absent', async () => {
  const { logs } = startTelemetry();
  await clientOf({ flag: { variant: '' } }, [new EventHook()]).getBooleanValue('flag', false);
  expect(Object.keys(logs[0].attributes)).toEqual([
    'feature_flag.key',
    'feature_flag.provider.name',
    'feature_flag.result.reason',
  ]);
});

test.each([
  ['RULE_MATCH', 'rule_match'],
  ['defaultValue', 'default_value'],
  ['No-op', 'no_op'],
  ['HTTPCacheHit', 'http_cache_hit'],
  [' rule 2 matched! ', 'rule_2_matched'],
  ['règleTrouvée', 'règle_trouvée'],
  [3, '3'],
  [undefined, 'unknown'],
  ['', 'unknown'],
  [{ kind: 'OFF' }, 'unknown'],
])('the reason %j becomes %s', async (reason, expected) => {
  expect((await recordOf({ value: 1, reason }))['feature_flag.result.reason']).toBe(expected);
});

test('ids, versions and variants are strings, and the metadata’s context id comes first', async () => {
  const flag = { value: 1, variant: 0, flagMetadata: { contextId: 42, version: 0, flagSetId: false } };
  expect(await recordOf(flag, {}, { targetingKey: 'u-1' })).toMatchObject({
    'feature_flag.context.id': '42',
    'feature_flag.version': '0',
    'feature_flag.set.id': 'false',
    'feature_flag.result.variant': '0',
  });
});

describe('values under captureValue: always', () => {
  const cycle = { a: 1 };
  cycle.self = cycle;
  const shared = { x: 1 };

  test.each([
    [false, false],
    [0, 0],
    ['', ''],
    [null, 'null'],
    [{ a: { b: 1 } }, '{"a":{"b":1}}'],
    [{}, '{}'],
    [[1, 'x'], '[1,"x"]'],
    [[shared, shared], '[{"x":1},{"x":1}]'],
    [cycle, '{"a":1,"self":"[Circular]"}'],
    [{ big: 10n }, '{"big":"10"}'],
  ])('%o goes out as %j', async (value, expected) => {
    expect(await valueOf(value)).toBe(expected);
  });

  test('a value that cannot be read still gives an event', async () => {
    const record = await recordOf({ value: { toJSON: throwing(new Error('no')) }, variant: 'v' }, ALWAYS);
    expect(record['feature_flag.result.variant']).toBe('v');
    expect(record).not.toHaveProperty(['feature_flag.result.value']);
  });

  test.each([
    ['a 10 MB string', 'x'.repeat(10_000_000)],
    ['a 100,000-element array', Array(100_000).fill(1)],
    ['a long string in an object', { text: 'x'.repeat(10_000_000) }],
    ['a long property name', { ['x'.repeat(1_000_000)]: 1 }],
    ['100,000 nested arrays', Array.from({ length: 100_000 }).reduce((inner) => [inner], [])],
  ])('%s is cut to 1,024 characters', async (_name, value) => {
    expect(await valueOf(value)).toMatch(/^.{1023}…$/);
  });

  test('what is cut is never read', async () => {
    let reads = 0;
    await valueOf(Array(100_000).fill({ toJSON: () => (reads++, 'abcdefg') }));
    expect(reads).toBe(103);
  });

  test('maxValueLength cuts only the value, and never inside a character', async () => {
    expect(await valueOf('abcde', { maxValueLength: 5 })).toBe('abcde');
    expect(await valueOf('abc😀def', { maxValueLength: 5 })).toBe('abc…');
    expect(await recordOf({ value: 'abcdef' }, { maxValueLength: 1 })).toMatchObject({
      'feature_flag.key': 'flag',
      'feature_flag.result.value': '…',
    });
  });
});

describe('failures', () => {
  test.each([
    ['an error code', { value: 1, errorCode: 'PARSE_ERROR', errorMessage: 'bad' }, 'parse_error'],
    ['the reason ERROR alone', { value: 1, reason: 'ERROR', errorMessage: 'bad' }, 'general'],
    ['a plain error', throwing(new Error('bad')), 'general'],
    ['a system error', throwing(Object.assign(new Error('bad'), { code: 'ECONNREFUSED' })), 'econnrefused'],
    ['a code that is an object', throwing({ message: 'bad', code: Object.create(null) }), 'general'],
  ])('%s is a failure', async (_name, flag, type) => {
    expect(await recordOf(flag)).toMatchObject({ 'error.type': type, 'error.message': 'bad' });
  });

  test('a message beside a good result is no failure', async () => {
    expect(Object.keys(await recordOf({ ...ON, errorMessage: 'note' })).join()).not.toContain('error');
  });

  test('all text is bounded, stacks generously', async () => {
    const telemetry = startTelemetry();
    const long = 'x'.repeat(1_000_000);
    const stack = '    at work (app.js:1:1)\n'.repeat(1000);
    const error = Object.assign(new Error('bad '.repeat(1000)), { code: long, stack });
    const client = clientOf(throwing(error), everyHook(ALWAYS));
    const { events } = await telemetry.request(() => client.getStringValue(long, long, { targetingKey: long }));
    expect(events[0].attributes['exception.stacktrace']).toBe(stack.slice(0, 16_374));
    expect(events[0].attributes['exception.message']).toBe(`${'bad '.repeat(255)}…`);
    expect(events[1].attributes['error.message']).toBe(`${'bad '.repeat(255)}…`);
    expect(await telemetry.everything()).not.toContain('x'.repeat(1024));
  });
});

test.each([
  [{ value: 'page-2', variant: 'new' }, {}, ['checkout-page: new']],
  [{ value: `a\nb${'c'.repeat(500)}` }, ALWAYS, [`checkout-page: a b${'c'.repeat(96)}…`]],
  [{ value: 'hunter2' }, { redactValues: [/page/] }, ['checkout-page: [REDACTED]']],
  [{ value: 'hunter2' }, { captureValue: 'never' }, ['checkout-page']],
  [ON, { excludeAttributes: ['feature_flag.key'] }, ['feature_flag.evaluation: on']],
  [ON, { semconv: '1.16' }, ['checkout-page: on']],
  [ON, { eventMutator: ({ attributes }) => void (attributes['feature_flag.key'] = 'x') }, ['x: on']],
  [throwing(new Error('timed out')), {}, ['checkout-page: timed out', 'checkout-page: general']],
])('a log event’s body is a short line from the finished record (%#)', async (flag, options, bodies) => {
  const { logs } = startTelemetry();
  await clientOf({ 'checkout-page': flag }, [new EventHook(options)]).getStringValue('checkout-page', 'old');
  expect(logs.map(({ body }) => body)).toEqual(bodies);
});
