import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { FlagSpanProcessor, getRequestFlags, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, ON, repeat, throwing } from '../support/flags.js';
import {
  countsOf,
  createTelemetry,
  inSpan,
  OUTCOME,
  REQUEST_DURATION,
  REQUEST_ENDED,
  sdkWarnings,
  startTelemetry,
  sum,
} from '../support/telemetry.js';

const KEY = 'feature_flag.key';
const VARIANT = 'feature_flag.result.variant';

/** Each request is a list of evaluations, as a key and what the provider says, and what its span is left with. */
function start(options?, ...hookOptions) {
  const { series } = startTelemetry({ spanProcessors: [new FlagSpanProcessor(options)] });
  const client = clientOf(
    ({ resolution }) => resolution,
    (hookOptions.length > 0 ? hookOptions : [{}]).map((one) => new TelemetryHook(one)),
  );
  return {
    series: () => series(REQUEST_ENDED),
    counts: async () => countsOf(await series(REQUEST_ENDED)),
    serve: (evaluations, { failed = false, attributes = {} } = {}) =>
      inSpan('request', async (span) => {
        for (const [key, resolution] of evaluations)
          await inSpan('child', () => client.getObjectValue(key, {}, { resolution }));
        span.setAttributes(attributes);
        if (failed) span.setStatus({ code: SpanStatusCode.ERROR });
      }),
  };
}

test('a request counts once for each flag, by variant and by how it ended', async () => {
  const { serve, series } = start();
  const thrice = (variant) => Array(3).fill(['a', { value: 1, variant }]);
  await repeat(6, () => serve(thrice('old')));
  await repeat(2, () => serve(thrice('new')));
  await repeat(2, () => serve(thrice('new'), { failed: true, attributes: { 'error.type': '500' } }));
  await serve([]);
  expect((await series()).map(({ labels, value }) => [labels, value])).toStrictEqual([
    [{ [KEY]: 'a', [VARIANT]: 'old', [OUTCOME]: 'ok' }, 6],
    [{ [KEY]: 'a', [VARIANT]: 'new', [OUTCOME]: 'ok' }, 2],
    [{ [KEY]: 'a', [VARIANT]: 'new', [OUTCOME]: 'failed', 'error.type': '500' }, 2],
  ]);
});

test('the duration is the span’s, in seconds, with the buckets of HTTP and five longer ones', async () => {
  const { series, providers } = startTelemetry({ spanProcessors: [new FlagSpanProcessor({ spanAttributes: [] })] });
  await providers.tracerProvider.getTracer('app').startActiveSpan('request', { startTime: [100, 0] }, async (span) => {
    await clientOf({ a: ON }, [new TelemetryHook()]).getBooleanValue('a', false);
    span.end([101, 500_000_000]);
  });
  const [{ value }] = await series(REQUEST_DURATION);
  expect(value.sum).toBe(1.5);
  expect(value.buckets.boundaries).toEqual([
    0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 20, 40, 80, 160, 320,
  ]);
});

test('the duration is recorded in a context with the request’s span, wherever that ends', async () => {
  const seen = [];
  const process = (labels, recordedIn) => seen.push(trace.getSpan(recordedIn)?.name) && labels;
  const views = [{ instrumentName: REQUEST_DURATION, attributesProcessors: [{ process }] }];
  startTelemetry({ views, spanProcessors: [new FlagSpanProcessor({ spanAttributes: [] })] });
  const client = clientOf({ a: ON }, [new TelemetryHook()]);
  const [first, second] = ['first', 'second'].map((name) => trace.getTracer('app').startSpan(name));
  for (const span of [first, second])
    await context.with(trace.setSpan(context.active(), span), () => client.getBooleanValue('a', false));
  first.end();
  await inSpan('another', () => second.end());
  expect(seen).toEqual(['first', 'second']);
});

const FAILS = { errorCode: 'GENERAL' };

test.each([
  ['a failure', [FAILS], {}, 'a _ERROR 1'],
  ['two variants', [ON, { value: false, variant: 'off' }, ON], {}, 'a _MIXED 1'],
  ['a failure and a variant', [FAILS, ON], {}, 'a _MIXED 1'],
  ['a boolean', [{ value: true }], {}, 'a true 1'],
  ['a plain value', [{ value: 'blue' }], {}, 'a blue 1'],
  ['a number', [{ value: 19.9 }], {}, 'a 19.9 1'],
  ['any other value', [{ value: 'a:b' }], {}, 'a #f18c 1'],
  ['any other value, though the record has it', [{ value: 'a:b' }], { captureValue: 'always' }, 'a #f18c 1'],
  ['empty text', [{ value: '' }], {}, expect.stringMatching(/^a #\w{4} 1$/)],
  ['an object', [{ value: { size: 1 } }], {}, expect.stringMatching(/^a #\w{4} 1$/)],
  ['a value that is hidden', [{ value: 'blue' }], { captureValue: 'never' }, 'a 1'],
  ['a variant from the mapper', [{ value: 1 }], { attributeMapper: () => ({ [VARIANT]: 'a:b' }) }, 'a a:b 1'],
  ['a value under an old convention', [{ value: 'blue' }], { semconv: '1.16' }, 'a blue 1'],
  ['a redacted boolean', [{ value: true }], { redactValues: ['a'] }, 'a [REDACTED] 1'],
  ['a redacted variant', [{ value: 'hunter2', variant: 'hunter2' }], { redactValues: ['a'] }, 'a [REDACTED] 1'],
  ['a failure with values off', [FAILS], { captureValue: 'never' }, 'a _ERROR 1'],
  ['an excluded variant', [ON], { excludeAttributes: [VARIANT] }, 'a 1'],
])('the variant label of %s', async (_name, resolutions, hookOptions, expected) => {
  const { serve, counts } = start({ spanAttributes: ['flag.evaluation.a'] }, hookOptions);
  await serve(resolutions.map((resolution) => ['a', resolution]));
  expect(await counts()).toEqual([expected]);
});

test('error.type needs ERROR status, and is _OTHER if the span has none', async () => {
  const { serve, counts } = start();
  await serve([['a', ON]], { attributes: { 'error.type': '404' } });
  await serve([['a', ON]], { failed: true });
  expect(await counts()).toEqual(['a on 1', 'a on _OTHER 1']);
});

test('flags picks what is measured, and spanAttributes adds labels', async () => {
  const { serve, counts } = start({ flags: ['a', /^b/g], spanAttributes: ['http.route', 'absent'] });
  await serve(
    ['a', 'b1', 'b2', 'c'].map((key) => [key, ON]),
    { attributes: { 'http.route': '/cart', other: 1 } },
  );
  expect(await counts()).toEqual(['a on /cart 1', 'b1 on /cart 1', 'b2 on /cart 1']);
});

test.each([
  [KEY, (id) => [[[`gone-${id}`, FAILS]]]],
  [VARIANT, (id) => [[['a', { value: 1, variant: `v${id}` }]]]],
  ['error.type', (id) => [[['a', ON]], { failed: true, attributes: { 'error.type': `e${id}` } }]],
  ['url.path', (id) => [[['a', ON]], { attributes: { 'url.path': `/${id}` } }]],
])('%s has 100 values, and then _OTHER', async (label, requestOf) => {
  const { serve, series } = start({ spanAttributes: ['url.path'] });
  await repeat(300, (id) => serve(...requestOf(id)));
  const all = await series();
  expect({ series: all.length, total: sum(all), last: all.at(-1).labels[label] }).toEqual({
    series: 101,
    total: 300,
    last: '_OTHER',
  });
});

test.each([
  [VARIANT, 'values for the flag "a"', (id) => [[['a', { value: 1, variant: `v${id}` }]]]],
  ['error.type', 'values.', (id) => [[['a', ON]], { failed: true, attributes: { 'error.type': `e${id}` } }]],
  ['http.route', 'values.', (id) => [[['a', ON]], { attributes: { 'http.route': `/${id}` } }]],
])('the 101st value of %s gives one warning, which names the label and its limit', async (label, rest, requestOf) => {
  const { serve } = start({ spanAttributes: ['http.route'] });
  await repeat(100, (id) => serve(...requestOf(id)));
  expect(sdkWarnings).toEqual([]);
  await repeat(5, (id) => serve(...requestOf(100 + id)));
  expect(sdkWarnings).toEqual([expect.stringContaining(`${label} has reached its limit of 100 ${rest}`)]);
});

test('the 1,801st key that resolves is warned of, and unknown keys are not', async () => {
  const { serve } = start();
  await repeat(110, (id) => serve([[`gone-${id}`, FAILS]]));
  await repeat(1800, (id) => serve([[`flag-${id}`, ON]]));
  expect(sdkWarnings).toEqual([]);
  await serve([['one-more', ON]]);
  expect(sdkWarnings).toEqual([expect.stringContaining(`${KEY} has reached its limit of 1800 values`)]);
});

test('a given meter provider is used, and a broken one does not reach span.end()', async () => {
  const own = createTelemetry();
  await start({ meterProvider: own.providers.meterProvider }).serve([['a', ON]]);
  expect(sum(await own.series(REQUEST_ENDED))).toBe(1);

  await start({ meterProvider: { getMeter: throwing(new Error('boom')) } }).serve([['a', ON]]);
  expect(sdkWarnings).toEqual(['FlagSpanProcessor: recording the request failed']);
});

test('maxFlagsPerSpan does not limit what is measured', async () => {
  const { serve, counts } = start({ flags: ['rollout'] });
  await serve([...Array.from({ length: 40 }, (_, id) => [`flag-${id}`, ON]), ['rollout', ON]]);
  expect(await counts()).toEqual(['rollout on 1']);
});

describe.each([
  [{ captureValue: 'never' }, [{ value: true }, { value: false }], 'true'],
  [{ excludeAttributes: [VARIANT] }, [ON, { value: false, variant: 'off' }], 'on'],
  [{ redactValues: ['a'] }, ['hunter2', 'hunter3'].map((value) => ({ value, variant: value })), 'hunter2'],
])('beside a second hook with %j', (hiding, [one, other], shown) => {
  const second = { ...hiding, signals: ['spanAttribute'], attributePrefix: 'ff.' };
  test.each([
    ['ahead', [second, {}]],
    ['behind', [{}, second]],
  ])('%s of it, a hook’s variant stays, and only two results are _MIXED', async (_name, hooks) => {
    const { serve, counts } = start({}, ...hooks);
    await serve([one, one].map((resolution) => ['a', resolution]));
    await serve([one, other, one].map((resolution) => ['a', resolution]));
    expect(await counts()).toEqual([`a ${shown} 1`, 'a _MIXED 1']);
  });
});

describe('isError and ignore', () => {
  test('isError is asked of each span, and a yes to any fails that request alone', async () => {
    const asked = [];
    const { serve, counts } = start({ isError: ({ name }) => asked.push(name) === 1 });
    await repeat(2, () => serve([['a', ON]]));
    expect(asked).toEqual(['child', 'request', 'child', 'request']);
    expect(await counts()).toEqual(['a on _OTHER 1', 'a on 1']);
  });

  test('a no from isError does not clear ERROR status, and a yes keeps the span’s error.type', async () => {
    const { serve, counts } = start({ isError: ({ attributes }) => 'error.type' in attributes });
    await serve([['a', ON]], { failed: true });
    await serve([['a', ON]], { attributes: { 'error.type': '429' } });
    expect(await counts()).toEqual(['a on _OTHER 1', 'a on 429 1']);
  });

  test('ignore is asked of the request’s span, and leaves the request out', async () => {
    const { serve, counts } = start({ ignore: ({ name, attributes }) => name === 'child' || attributes.stream });
    await serve([['a', ON]], { attributes: { stream: true } });
    await serve([['a', ON]]);
    expect(await counts()).toEqual(['a on 1']);
  });

  test.each(
    ['isError', 'ignore'].flatMap((name) => [
      [name, throwing(new Error('boom'))],
      [name, async () => true],
    ]),
  )('if %s fails, it has said no, and is reported once', async (name, callback) => {
    const { serve, counts } = start({ [name]: callback });
    await repeat(2, () => serve([['a', ON]]));
    expect(await counts()).toEqual(['a on 2']);
    expect(sdkWarnings).toEqual([`FlagSpanProcessor: ${name} failed`]);
  });
});

test('a wrong option throws', () => {
  expect(() => new FlagSpanProcessor({ flags: 'a' })).toThrow('FlagSpanProcessor: option "flags" must be an array');
  expect(() => new FlagSpanProcessor({ redactValues: ['a'] })).toThrow('unknown option "redactValues"');
});

test('spanAttributes cannot replace a label of the histogram, or add the value', async () => {
  const names = [KEY, VARIANT, 'feature_flag.result.value', 'error.type'];
  const { serve, counts } = start({ spanAttributes: names });
  await serve([['a', ON]], { attributes: Object.fromEntries(names.map((name) => [name, 'other'])) });
  expect(await counts()).toEqual(['a on 1']);
});

test('past a flag’s 100 variants, a failed evaluation and a mix still have their own labels', async () => {
  const { serve, counts } = start();
  await repeat(100, (id) => serve([['a', { value: id, variant: `v${id}` }]]));
  await serve([['a', ON]]);
  await serve([['a', { errorCode: 'GENERAL' }]]);
  await serve([
    ['a', ON],
    ['a', { value: false, variant: 'off' }],
  ]);
  expect((await counts()).slice(100)).toEqual(['a _OTHER 1', 'a _ERROR 1', 'a _MIXED 1']);
});

test('two hooks that see different results, or one that shows a result in two ways, make a mix', async () => {
  const only = (wanted) => ({ filter: ({ context }) => context.resolution.variant === wanted });
  const twoHooks = start({}, only('on'), only('off'));
  await twoHooks.serve([
    ['a', ON],
    ['a', { value: false, variant: 'off' }],
  ]);
  expect(await twoHooks.counts()).toEqual(['a _MIXED 1']);

  const oneHook = start({}, { attributeMapper: (_context, { value }) => ({ [VARIANT]: `size-${value}` }) });
  await oneHook.serve([1, 2].map((value) => ['a', { value, variant: 'on' }]));
  expect(await oneHook.counts()).toEqual(['a _MIXED 1']);
});

test('a fault in the context manager does not reach the caller of getRequestFlags', () => {
  context.disable();
  context.setGlobalContextManager({ active: throwing(new Error('boom')), disable() {} });
  const flags = getRequestFlags();
  context.disable();
  expect(flags).toEqual({});
});

test('a span that only stands in as a request is measured if its parent is in another process', async () => {
  const { series } = startTelemetry();
  const caller = { traceId: '1'.repeat(32), spanId: '1'.repeat(16), traceFlags: 1, isRemote: true };
  await context.with(trace.setSpanContext(context.active(), caller), () =>
    inSpan('job', () => clientOf({ a: ON }, [new TelemetryHook({ requests: true })]).getBooleanValue('a', false)),
  );
  expect(countsOf(await series(REQUEST_ENDED))).toEqual(['a on 1']);
});

test('unknown keys take only their own 100 places on the histogram, whichever tracer provider saw them', async () => {
  const { providers, series } = createTelemetry();
  const client = clientOf({}, [new TelemetryHook({ signals: ['spanAttribute'] })]);
  for (const round of [1, 2]) {
    startTelemetry({ spanProcessors: [new FlagSpanProcessor({ meterProvider: providers.meterProvider })] });
    await repeat(100, (id) => inSpan('request', () => client.getBooleanValue(`gone-${round}-${id}`, false)));
  }
  expect((await countsOf(await series(REQUEST_ENDED))).slice(100)).toEqual(['_OTHER _ERROR 100']);
});
