import {
  context,
  INVALID_SPAN_CONTEXT,
  ROOT_CONTEXT,
  SamplingDecision,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import {
  EVALUATION_SPAN_KEY,
  FlagSpanProcessor,
  getRequestFlags,
  SpanAttributeHook,
  SpanEventHook,
  SpanHook,
  TelemetryHook,
} from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, memoryLogger, ON, repeat } from '../support/flags.js';
import { inSpan, startTelemetry } from '../support/telemetry.js';

const DROPPED = 'feature_flag.dropped_flags';

const samplerKeeping = (keep) => ({
  shouldSample: (_context, _traceId, _name, _kind, attributes) => ({
    decision: keep(attributes) ? SamplingDecision.RECORD_AND_SAMPLED : SamplingDecision.NOT_RECORD,
  }),
});

describe('SpanHook', () => {
  test('a sampler sees the flag key', async () => {
    const { spans } = startTelemetry({
      tracing: { sampler: samplerKeeping((seen) => seen['feature_flag.key'] === 'a') },
    });
    const client = clientOf({ a: ON, b: ON }, [new SpanHook()]);
    for (const key of ['a', 'b']) await client.getBooleanValue(key, false);
    expect(spans).toMatchObject([{ attributes: { 'feature_flag.key': 'a' }, status: { code: SpanStatusCode.UNSET } }]);
  });

  test('requireParentSpan starts no trace of its own, not even to hold an exception', async () => {
    const { spans, request } = startTelemetry();
    const client = clientOf({}, [new SpanHook({ requireParentSpan: true })]);
    await client.getBooleanValue('outside', false);
    await request(() => client.getBooleanValue('inside', false));
    expect(spans.map(({ attributes }) => attributes['feature_flag.key'])).toEqual(['inside', undefined]);
  });

  test('one hook’s log events are tied to its evaluation’s span', async () => {
    const { spans, logs, request } = startTelemetry();
    await request(() =>
      clientOf({}, [new TelemetryHook({ signals: ['span', 'event'] })]).getBooleanValue('gone', false),
    );
    expect(logs.map(({ spanContext }) => spanContext)).toEqual(Array(2).fill(spans[0].spanContext()));
  });

  test('concurrent evaluations keep their own spans, in the hook data', async () => {
    const { spans } = startTelemetry();
    const attributeMapper = ({ hookData }) => ({ id: hookData.get(EVALUATION_SPAN_KEY).spanContext().spanId });
    const client = clientOf((_context, key) => ({ value: key }), [new SpanHook({ attributeMapper })]);
    await Promise.all(['a', 'b'].map((key) => client.getStringValue(key, '')));
    expect(spans.map(({ attributes }) => [attributes['feature_flag.result.value'], attributes.id])).toEqual([
      ['a', spans[0].spanContext().spanId],
      ['b', spans[1].spanContext().spanId],
    ]);
  });
});

describe('SpanEventHook', () => {
  test('setSpanErrorStatus marks the application’s span, on failure only', async () => {
    const { request } = startTelemetry();
    const client = clientOf({ flag: ON }, [new SpanEventHook({ setSpanErrorStatus: true })]);
    expect((await request(() => client.getBooleanValue('flag', false))).status).toEqual({ code: SpanStatusCode.UNSET });
    expect((await request(() => client.getBooleanValue('gone', false))).status).toEqual({
      code: SpanStatusCode.ERROR,
      message: 'no flag gone',
    });
  });

  test('builds no record in an unsampled trace', async () => {
    const { request } = startTelemetry({ tracing: { sampler: samplerKeeping(() => false) } });
    let calls = 0;
    const client = clientOf({}, [new SpanEventHook({ attributeMapper: () => ({ calls: ++calls }) })]);
    await request(() => client.getBooleanValue('gone', false));
    expect(calls).toBe(0);
  });
});

describe('SpanAttributeHook', () => {
  async function attributesOf(options, flags, keys = Object.keys(flags), hooks = 1) {
    const client = clientOf(
      flags,
      Array.from({ length: hooks }, () => new SpanAttributeHook(options)),
    );
    const span = await startTelemetry().request(async () => {
      for (const key of keys) await client.getObjectValue(key, 'fallback');
    });
    return { ...span.attributes };
  }

  test('sets the variant, else the value', async () => {
    const flags = { a: ON, b: { value: false }, c: { value: { x: 1 } }, d: { value: 'hunter2' } };
    expect(await attributesOf({ redactValues: ['d'] }, flags, [...'abcde'])).toEqual({
      'flag.evaluation.a': 'on',
      'flag.evaluation.b': false,
      'flag.evaluation.c': expect.stringMatching(/^#\w{4}$/),
      'flag.evaluation.d': '[REDACTED]',
      'flag.evaluation.e': 'fallback',
      'feature_flag.failed_keys': ['e'],
    });
  });

  test('past maxFlagsPerSpan, new flags are left out and known ones still update', async () => {
    let count = 0;
    const options = { maxFlagsPerSpan: 2, attributePrefix: 'ff.' };
    expect(await attributesOf(options, () => ({ value: ++count }), [...'abca'])).toEqual({
      'ff.a': 4,
      'ff.b': 2,
      [DROPPED]: 1,
    });
  });

  test('of 40 flags, 8 are counted as dropped however often they are read, and a failed one is listed', async () => {
    const keys = Array.from({ length: 40 }, (_, id) => `flag-${id}`);
    const flags = Object.fromEntries(keys.slice(0, 39).map((key) => [key, ON]));
    const attributes = await attributesOf({}, flags, [...keys, ...keys]);
    expect(attributes).toMatchObject({ [DROPPED]: 8, 'feature_flag.failed_keys': ['flag-39'] });
    expect(Object.keys(attributes)).toHaveLength(32 + 2);
    expect(await attributesOf({ excludeAttributes: [DROPPED] }, flags, keys)).not.toHaveProperty([DROPPED]);
  });

  test('a dropped flag that failed is on the error log’s list, without its result, until it is served', async () => {
    const { logs, providers, request } = startTelemetry();
    const flags = { a: ON };
    const client = clientOf(flags, [new SpanAttributeHook({ maxFlagsPerSpan: 1, requests: true })]);
    const span = await request(async () => {
      for (const key of 'ab') await client.getBooleanValue(key, false);
      providers.loggerProvider.getLogger('app').emit({ severityNumber: 17 });
      flags.b = ON;
      await client.getBooleanValue('b', false);
    });
    expect(logs[0].attributes).toEqual({ 'flag.evaluation.a': 'on', 'feature_flag.failed_keys': ['b'] });
    expect(span.attributes).toEqual({ 'flag.evaluation.a': 'on', 'feature_flag.failed_keys': [], [DROPPED]: 1 });
  });

  test('a flag that one hook drops and another shows is not counted as dropped', async () => {
    const hooks = [2, 1].map((maxFlagsPerSpan) => new SpanAttributeHook({ maxFlagsPerSpan }, memoryLogger()));
    const client = clientOf(() => ON, hooks);
    const span = await startTelemetry().request(() => repeat(2, (id) => client.getBooleanValue('ab'[id], false)));
    expect(span.attributes).toEqual({ 'flag.evaluation.a': 'on', 'flag.evaluation.b': 'on', [DROPPED]: 0 });
  });

  test('failed_keys lists 128 keys at most', async () => {
    let calls = 0;
    const keys = Array.from({ length: 200 }, (_, id) => `flag-${id}`);
    const attributes = await attributesOf({}, () => (calls++ < 200 ? ON : { errorCode: 'GENERAL' }), [
      ...keys,
      ...keys,
    ]);
    expect(attributes['feature_flag.failed_keys']).toEqual(keys.slice(0, 128));
  });

  test('failed_keys lists the flags whose attribute is a fallback, until they are served', async () => {
    let calls = 0;
    const flags = { a: ON, flaky: () => (calls++ === 0 ? { errorCode: 'GENERAL' } : ON) };
    const failedKeys = async (options, keys) => (await attributesOf(options, flags, keys))['feature_flag.failed_keys'];
    expect(await failedKeys({}, ['flaky', 'a', 'gone', 'gone', 'flaky'])).toEqual(['gone']);
    expect(await failedKeys({}, ['a'])).toBeUndefined();
    expect(await failedKeys({ maxFlagsPerSpan: 1 }, ['a', 'gone'])).toEqual(['gone']);
    expect(await failedKeys({ excludeAttributes: ['feature_flag.failed_keys'] }, ['gone'])).toBeUndefined();
  });

  test('a hook that hides the result does not take back what another has shown', async () => {
    const hooks = [{ captureValue: 'never' }, {}].map((options) => new SpanAttributeHook(options, memoryLogger()));
    const client = clientOf({ a: { value: 7 } }, hooks);
    await startTelemetry().request(async () => {
      await client.getNumberValue('a', 0);
      expect(getRequestFlags()).toEqual({ a: 7 });
    });
  });

  test('3,000 unknown keys make 100 attribute names and _OTHER, and a real flag still gets its own', async () => {
    const { request, spans } = startTelemetry();
    const client = clientOf({ real: ON }, [new SpanAttributeHook()]);
    for (let id = 0; id < 3000; id++) await request(() => client.getBooleanValue(`unknown-${id}`, false));
    await request(() => client.getBooleanValue('real', false));
    const names = new Set(
      spans.flatMap(({ attributes }) => Object.keys(attributes)).filter((name) => name.startsWith('flag.')),
    );
    expect([...names].slice(100)).toEqual(['flag.evaluation._OTHER', 'flag.evaluation.real']);
    expect(spans.at(-2).attributes['feature_flag.failed_keys']).toEqual(['_OTHER']);
  });

  test('by default a span gets 32 flags, however many hooks there are', async () => {
    const keys = Array.from({ length: 200 }, (_, index) => `flag-${index}`);
    const { [DROPPED]: dropped, ...flags } = await attributesOf({}, () => ON, keys, 2);
    expect({ flags: Object.keys(flags).length, dropped }).toEqual({ flags: 32, dropped: 168 });
  });

  test.each([
    [{ excludeAttributes: ['feature_flag.key'] }],
    [{ excludeAttributes: ['flag.evaluation.a'] }],
    [{ captureValue: 'never' }],
  ])('sets nothing under %j', async (options) => {
    expect(await attributesOf(options, { a: { value: 1 } })).toEqual({});
  });
});

test('requireParentSpan takes an invalid span for none', async () => {
  const { spans } = startTelemetry();
  const client = clientOf({ a: ON }, [new SpanHook({ requireParentSpan: true })]);
  await context.with(trace.setSpanContext(ROOT_CONTEXT, INVALID_SPAN_CONTEXT), () =>
    client.getBooleanValue('a', false),
  );
  expect(spans).toEqual([]);
});

test('setSpanErrorStatus does not fail the request in place of an active span that has ended', async () => {
  startTelemetry({ spanProcessors: [new FlagSpanProcessor()] });
  const client = clientOf({}, [new SpanEventHook({ setSpanErrorStatus: true })]);
  await inSpan('request', async (request) => {
    await trace.getTracer('app').startActiveSpan('middleware', (span) => {
      span.end();
      return client.getBooleanValue('gone', false);
    });
    expect(request.events).not.toEqual([]);
    expect(request.status.code).toBe(SpanStatusCode.UNSET);
  });
});

test('semconv 1.16 has the variant where there is one, and a failed span with no message', async () => {
  const { spans } = startTelemetry();
  const client = clientOf({ a: ON }, [new SpanHook({ semconv: '1.16' })]);
  for (const key of ['a', 'gone']) await client.getBooleanValue(key, false);
  expect(spans[0].attributes['feature_flag.variant']).toBe('on');
  expect(spans[1].status).toEqual({ code: SpanStatusCode.ERROR });
});

test('400 flags under maxFlagsPerSpan: 300 leave room for the app’s attributes', async () => {
  const { request } = startTelemetry();
  const client = clientOf(() => ON, [new SpanAttributeHook({ maxFlagsPerSpan: 300 })]);
  const own = (prefix) => Object.fromEntries(Array.from({ length: 30 }, (_, id) => [`${prefix}.${id}`, id]));
  const later = { ...own('later'), 'http.response.status_code': 500 };
  const { attributes } = await request(async (span) => {
    span.setAttributes(own('earlier'));
    await repeat(400, (id) => client.getBooleanValue(`flag-${id}`, false));
    span.setAttributes(later);
  });
  expect(attributes).toMatchObject({ ...later, 'flag.evaluation.flag-48': 'on', 'feature_flag.dropped_flags': 351 });
});
