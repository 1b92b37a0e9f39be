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
import { countsOf, inSpan, REQUEST_ENDED, sdkWarnings, startTelemetry } from '../support/telemetry.js';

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
    const eventCounts = Object.fromEntries(spans.map(({ name, events }) => [name, events.length]));
    expect(eventCounts).toEqual({ middleware: 1, query: 1, handler: 0, server: 0 });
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
    expect(flagsByName(spans)).toEqual({ server: '', late: 'a' });
    expect(sdkWarnings).toEqual([]);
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

test('a new trace is a request of its own, also if a wrapper hands the processor the active context', async () => {
  class Wrapper extends FlagSpanProcessor {
    onStart(span) {
      super.onStart(span, context.active());
    }
  }
  const { spans } = startTelemetry({ spanProcessors: [new Wrapper()] });
  const client = clientOf(() => ON, [new TelemetryHook()]);
  await inSpan('server', () => inSpan('job', () => client.getBooleanValue('a', false), { root: true }));
  expect(flagsByName(spans)).toEqual({ job: 'a', server: '' });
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

  test('works in an unsampled request', async () => {
    startTelemetry({ tracing: { sampler: new AlwaysOffSampler() } });
    const client = clientOf(() => ON, [new SpanAttributeHook({ maxFlagsPerSpan: 2 })]);
    await overHttp(async () => {
      await inSpan('middleware', () => repeat(9, (index) => client.getBooleanValue('abc'[index % 3], false)));
      expect(getRequestFlags()).toEqual({ a: 'on', b: 'on' });
    });
    await overHttp(() => expect(getRequestFlags()).toEqual({}));
  });

  test.each([
    ['sampled', {}],
    ['unsampled', { sampler: new AlwaysOffSampler() }],
  ])(
    'has an object as it was evaluated, whatever the app then writes to it, in a request that is %s',
    async (_name, tracing) => {
      startTelemetry({ tracing });
      const client = clientOf(() => ({ value: { url: '/pay' } }), [new TelemetryHook({ captureValue: 'always' })]);
      await overHttp(async () => {
        (await client.getObjectValue('gateway', {})).token = 'hunter2';
        expect(getRequestFlags()).toEqual({ gateway: '{"url":"/pay"}' });
      });
    },
  );
});

describe('where a request starts', () => {
  const { SERVER, CONSUMER } = SpanKind;

  function start() {
    const telemetry = startTelemetry({ spanProcessors: [new FlagSpanProcessor()] });
    const client = clientOf(({ variant }) => ({ value: 1, variant }), [new TelemetryHook()]);
    return {
      read: (variant, key = 'a') => client.getNumberValue(key, 0, { variant }),
      counts: async () => countsOf(await telemetry.series(REQUEST_ENDED)),
    };
  }

  test('each job of a timer that outlives its request is a request, and inherits no flags', async () => {
    const { read, counts } = start();
    const seen = [];
    const job = (variant) =>
      inSpan('job', () => read(variant).then(() => inSpan('step', () => seen.push(getRequestFlags()))));
    let jobs;
    await inSpan('request', async () => {
      await read('on', 'outer');
      jobs = new Promise((resolve) => setTimeout(() => resolve(Promise.all(['slow', 'fast'].map(job)))));
    });
    await jobs;
    expect(seen).toEqual([{ a: 'slow' }, { a: 'fast' }]);
    expect(await counts()).toEqual(['outer on 1', 'a slow 1', 'a fast 1']);
  });

  test.each([
    ['start-up', undefined],
    ['a message', CONSUMER],
  ])('each SERVER span under the span of %s is a request', async (_name, kind) => {
    const { read, counts } = start();
    await inSpan('outer', () => repeat(2, (id) => inSpan('GET', () => read(`v${id}`), { kind: SERVER })), { kind });
    expect(await counts()).toEqual(['a v0 1', 'a v1 1']);
  });

  test('a framework’s SERVER span under that of HTTP is part of the same request', async () => {
    const { read, counts } = start();
    const framework = () => inSpan('GET /cart', () => read('on'), { kind: SERVER });
    await inSpan('GET', () => read('on').then(() => inSpan('middleware', framework)), { kind: SERVER });
    expect(await counts()).toEqual(['a on 1']);
  });
});
