import { context, createContextKey, ROOT_CONTEXT, SpanKind, trace } from '@opentelemetry/api';
import { AlwaysOffSampler } from '@opentelemetry/sdk-trace';
import {
  FlagSpanProcessor,
  getRequestFlags,
  SpanAttributeHook,
  TelemetryHook,
  withTracking,
} from 'openfeature-otel-hooks';
import { OpenFeature } from '@openfeature/server-sdk';
import { describe, expect, test } from 'vitest';
import { clientOf, ON, repeat } from '../support/flags.js';
import { inSpan, sdkWarnings, startTelemetry } from '../support/telemetry.js';

const flagsOn = (span) =>
  Object.keys(span.attributes)
    .flatMap((name) => /^flag\.evaluation\.(.*)/.exec(name)?.[1] ?? [])
    .join('');
const flagsByName = (spans) => Object.fromEntries(spans.map((span) => [span.name, flagsOn(span)]));

/** Keeps the server span in the context, as the HTTP instrumentation does. */
const overHttp = (work) =>
  inSpan('server', (span) =>
    context.with(
      context.active().setValue(createContextKey('OpenTelemetry SDK Context Key RPC_METADATA'), { type: 'http', span }),
      work,
    ),
  );

describe.each([
  ['the hook alone, over HTTP', () => ({}), overHttp],
  ['FlagSpanProcessor', () => ({ spanProcessors: [new FlagSpanProcessor()] }), (work) => inSpan('server', work)],
])('with %s', (_name, config, serve) => {
  function start(options?) {
    const client = clientOf(() => ON, [new TelemetryHook(options)]);
    return { ...startTelemetry(config()), read: (key) => client.getBooleanValue(key, false) };
  }

  test('the request’s span gets every flag, and each child keeps its own', async () => {
    const { spans, read } = start();
    await serve(async () => {
      await inSpan('middleware', () => read('a'));
      await inSpan('handler', () => inSpan('query', () => read('b')));
      expect(getRequestFlags()).toEqual({ a: 'on', b: 'on' });
    });
    expect(flagsByName(spans)).toEqual({ middleware: 'a', query: 'b', handler: '', server: 'ab' });
    expect(spans.map(({ events }) => events.length)).toEqual([1, 1, 0, 0]);
  });

  test('what finishes after its span has ended goes to the request’s span', async () => {
    const { spans, read } = start();
    withTracking(OpenFeature.getProvider());
    await serve(async () => {
      let pending;
      trace.getTracer('app').startActiveSpan('middleware', (span) => {
        pending = read('a').then(() => OpenFeature.getClient().track('seen'));
        span.end();
      });
      await pending;
    });
    expect(flagsByName(spans)).toEqual({ middleware: '', server: 'a' });
    expect(spans[1].events.map(({ name }) => name)).toEqual(['feature_flag.evaluation', 'feature_flag.tracking']);
    expect(sdkWarnings).toEqual([]);
  });

  test('a new trace inside the request is a request of its own', async () => {
    const { spans, read } = start();
    await serve(() => inSpan('job', () => read('a'), { root: true }));
    expect(flagsByName(spans)).toEqual({ job: 'a', server: '' });
  });

  test('work that outlives the request writes to no ended span', async () => {
    const { spans, read } = start();
    let later;
    await serve(() => void (later = context.bind(context.active(), () => inSpan('late', () => read('a')))));
    await later();
    expect([flagsByName(spans), sdkWarnings]).toEqual([{ server: '', late: 'a' }, []]);
  });

  test('the request’s flags are bounded, though no child span is full', async () => {
    const { spans, read } = start({ maxFlagsPerSpan: 2 });
    await serve(() => repeat(3, (index) => inSpan('child', () => read('abc'[index]))));
    expect(spans.map(flagsOn)).toEqual(['a', 'b', 'c', 'ab']);
  });
});

test('with FlagSpanProcessor, each message and each call from outside is a request of its own', async () => {
  const { spans } = startTelemetry({ spanProcessors: [new FlagSpanProcessor()] });
  const client = clientOf(() => ON, [new TelemetryHook()]);
  const handle = (key) => () => inSpan(`handle-${key}`, () => client.getBooleanValue(key, false));
  await overHttp(async () => {
    for (const key of 'ab') await inSpan(`message-${key}`, handle(key), { kind: SpanKind.CONSUMER });
    const remote = trace.setSpanContext(context.active(), { ...trace.getActiveSpan().spanContext(), isRemote: true });
    await context.with(remote, () => inSpan('call', handle('c')));
  });
  expect(flagsByName(spans)).toMatchObject({ 'message-a': 'a', 'message-b': 'b', call: 'c', server: '' });
});

describe('getRequestFlags', () => {
  test('gives a copy of what the gate let out', async () => {
    startTelemetry();
    const flags = { a: ON, secret: { value: 'hunter2' }, hidden: ON, ['__proto__']: { value: 7 } };
    const client = clientOf(flags, [
      new TelemetryHook({ redactValues: ['secret'], excludeAttributes: ['flag.evaluation.hidden'] }),
    ]);
    await inSpan('request', async () => {
      expect(getRequestFlags()).toEqual({});
      for (const key of Object.keys(flags)) await client.getObjectValue(key, {});
      getRequestFlags().a = 'forged';
      expect(Object.entries(getRequestFlags())).toEqual([
        ['a', 'on'],
        ['secret', '[REDACTED]'],
        ['__proto__', 7],
      ]);
      expect(context.with(ROOT_CONTEXT, getRequestFlags)).toEqual({});
    });
  });

  test('works in an unsampled request, which builds no record until then', async () => {
    startTelemetry({ tracing: { sampler: new AlwaysOffSampler() } });
    let calls = 0;
    const client = clientOf(
      () => ON,
      [new SpanAttributeHook({ maxFlagsPerSpan: 2, attributeMapper: () => ({ calls: ++calls }) })],
    );
    await overHttp(async () => {
      await inSpan('middleware', () => repeat(9, (index) => client.getBooleanValue('abc'[index % 3], false)));
      expect(calls).toBe(0);
      expect([getRequestFlags(), calls]).toEqual([{ a: 'on', b: 'on' }, 2]);
    });
    await overHttp(() => expect(getRequestFlags()).toEqual({}));
  });
});
