import { AsyncLocalStorage } from 'node:async_hooks';
import { SpanKind, trace } from '@opentelemetry/api';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import { FlagLogRecordProcessor, FlagSpanProcessor, SpanAttributeHook, TelemetryHook } from 'openfeature-otel-hooks';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { clientOf, memoryLogger, ON, repeat, throwing } from '../support/flags.js';
import { survivorsOf } from '../support/garbage.js';
import {
  countsOf,
  createTelemetry,
  idleProcessor,
  inSpan,
  logsApi,
  register,
  REQUEST_ENDED,
  startTelemetry,
} from '../support/telemetry.js';

// A hook that is still waiting for an SDK must not find the next test's.
beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

/** One request that reads a flag in a child span, and logs a warning and an error. */
const serve = (client) =>
  inSpan('request', async () => {
    await inSpan('child', () => client.getBooleanValue('a', false));
    for (const severityNumber of [13, 17]) logsApi.getLogger('app').emit({ severityNumber });
  });

const resultOf = async ({ spans, logs, series }) => ({
  span: spans.at(-1).attributes['flag.evaluation.a'],
  logs: logs.map(({ attributes }) => attributes['flag.evaluation.a']),
  counts: countsOf(await series(REQUEST_ENDED)),
});
const WHOLE = { span: 'on', logs: [undefined, 'on'], counts: ['a on 1'] };

test.each([
  [TelemetryHook, {}],
  [TelemetryHook, { signals: ['metrics'] }],
  [SpanAttributeHook, {}],
])('%o with %j gives a running SDK both processors, ahead of its own', async (Hook, options) => {
  const seen = [];
  const exporting = { ...idleProcessor, onEmit: ({ attributes }) => seen.push({ ...attributes }) };
  const telemetry = startTelemetry({ logProcessors: [exporting] });
  await serve(clientOf({ a: ON }, [new Hook({ ...options, requests: true })]));
  expect(await resultOf(telemetry)).toEqual(WHOLE);
  expect(seen).toEqual([{}, { 'flag.evaluation.a': 'on' }]);
});

test.each([[undefined], [false]])('with requests: %s, the SDK is left alone', async (requests) => {
  const telemetry = startTelemetry();
  await serve(clientOf({ a: ON }, [new TelemetryHook({ requests })]));
  expect(await resultOf(telemetry)).toEqual({ span: undefined, logs: [undefined, undefined], counts: [] });
});

test('it takes the options of both processors, and the hook’s meter provider', async () => {
  const telemetry = startTelemetry();
  const own = createTelemetry();
  const requests = { isError: () => true, minSeverity: 13 };
  await serve(clientOf({ a: ON }, [new TelemetryHook({ requests, meterProvider: own.providers.meterProvider })]));
  expect(await resultOf(telemetry)).toEqual({ span: 'on', logs: ['on', 'on'], counts: [] });
  expect(countsOf(await own.series(REQUEST_ENDED))).toEqual(['a on _OTHER 1']);
});

test('the hook’s own logger provider and tracer provider get the processors too', async () => {
  const telemetry = startTelemetry();
  const own = createTelemetry();
  const { loggerProvider, tracerProvider } = own.providers;
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests: true, loggerProvider, tracerProvider })]);
  await own.request(async () => {
    await client.getBooleanValue('a', false);
    for (const logs of [loggerProvider, logsApi]) logs.getLogger('app').emit({ severityNumber: 17 });
  });
  expect([...own.logs, ...telemetry.logs].map(({ attributes }) => attributes)).toEqual(
    Array(2).fill({ 'flag.evaluation.a': 'on' }),
  );
  expect(countsOf(await telemetry.series(REQUEST_ENDED))).toEqual(['a on 1']);
});

test('options may be the getters and methods of a class', async () => {
  const telemetry = startTelemetry();
  const own = createTelemetry();
  class Requests {
    #failing = 'child';
    get minSeverity() {
      return 13;
    }
    isError({ name }) {
      return name === this.#failing;
    }
  }
  class Options {
    #key = 'a';
    requests = new Requests();
    get meterProvider() {
      return own.providers.meterProvider;
    }
    filter({ flagKey }) {
      return flagKey === this.#key;
    }
  }
  await serve(clientOf({ a: ON }, [new TelemetryHook(new Options())]));
  expect(await resultOf(telemetry)).toEqual({ span: 'on', logs: ['on', 'on'], counts: [] });
  expect(countsOf(await own.series(REQUEST_ENDED))).toEqual(['a on _OTHER 1']);
  expect((await own.totals()).success).toBe(1);
});

describe('an SDK that starts after the hook', () => {
  function start() {
    const client = clientOf({ a: ON }, [new TelemetryHook({ requests: true })]);
    const telemetry = createTelemetry();
    register(telemetry);
    return { client, telemetry, counts: async () => countsOf(await telemetry.series(REQUEST_ENDED)) };
  }

  test('has the processors before its first request', async () => {
    const { client, telemetry } = start();
    vi.advanceTimersByTime(1);
    await serve(client);
    expect(await resultOf(telemetry)).toEqual(WHOLE);
  });

  test('gets them at the first evaluation at the latest, and the requests under way count', async () => {
    const { client, counts } = start();
    const read = () => client.getBooleanValue('a', false);
    const handle = () => read().then(() => inSpan('child', read));
    await Promise.all([1, 2].map(() => inSpan('request', handle, { kind: SpanKind.SERVER })));
    expect(await counts()).toEqual(['a on 2']);
  });

  test('does not measure a step as a request, where the request’s span cannot be found', async () => {
    const { client, counts } = start();
    await serve(client);
    expect(await counts()).toEqual([]);
    await serve(client);
    expect(await counts()).toEqual(['a on 1']);
  });

  test.each([
    ['the wait', 1],
    ['the first evaluation', 0],
  ])('gets the first hook’s settings, if %s finds it', async (_name, delay) => {
    const logger = memoryLogger();
    const hooks = [
      new TelemetryHook({ requests: { isError: () => true, minSeverity: 13 } }),
      new SpanAttributeHook({ requests: { flags: [], minSeverity: 21 }, attributePrefix: 'ff.' }, logger),
    ];
    const client = clientOf({ a: ON }, hooks);
    const telemetry = createTelemetry();
    register(telemetry);
    vi.advanceTimersByTime(delay);
    if (delay === 0) await client.getBooleanValue('a', false);
    await serve(client);
    expect(await resultOf(telemetry)).toEqual({ span: 'on', logs: ['on', 'on'], counts: ['a on _OTHER 1'] });
    expect(logger.lines).toEqual([['warn', expect.stringContaining('cannot apply flags')]]);
  });

  test('has one wait, however many hooks are built', () => {
    for (let request = 0; request < 500; request++) new TelemetryHook({ requests: true });
    expect(vi.getTimerCount()).toBe(1);
    vi.runAllTimers();
  });

  test('keeps no request alive that has built a hook', async () => {
    vi.useRealTimers();
    const storage = new AsyncLocalStorage();
    function handle() {
      const request = {};
      storage.run(request, () => new TelemetryHook({ requests: { isError: () => 'failed' in request } }));
      return new WeakRef(request);
    }
    expect(await survivorsOf(Array.from({ length: 500 }, handle))).toBe(0);
  });

  test('is waited for, but not for ever', () => {
    new TelemetryHook({ requests: true });
    expect(vi.getTimerCount()).toBe(1);
    vi.runAllTimers();
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe('each processor goes in once', () => {
  const inComposite = (inner) => ({
    ...idleProcessor,
    onStart: (...args) => inner.onStart(...args),
    onEnd: (span) => inner.onEnd(span),
  });

  test.each([
    ['two hooks', () => ({})],
    [
      'listed processors',
      () => ({ spanProcessors: [new FlagSpanProcessor()], logProcessors: [new FlagLogRecordProcessor()] }),
    ],
    ['a processor inside another', () => ({ spanProcessors: [inComposite(new FlagSpanProcessor())] })],
  ])('with %s', async (_name, config) => {
    const telemetry = startTelemetry(config());
    const logger = memoryLogger();
    const hooks = ['flag.evaluation.', 'ff.'].map(
      (attributePrefix) => new SpanAttributeHook({ requests: true, attributePrefix }, logger),
    );
    await serve(clientOf({ a: ON }, hooks));
    expect({ ...(await resultOf(telemetry)), warnings: logger.lines }).toEqual({ ...WHOLE, warnings: [] });
  });

  test.each([[{}], [{ minSeverity: 17 }]])('options that cannot apply beside %j are warned of', async (first) => {
    const telemetry = startTelemetry({ logProcessors: [new FlagLogRecordProcessor(first)] });
    const logger = memoryLogger();
    await serve(clientOf({ a: ON }, [new TelemetryHook({ requests: { minSeverity: 13 } }, logger)]));
    expect(await resultOf(telemetry)).toEqual(WHOLE);
    expect(logger.lines).toEqual([['warn', expect.stringContaining('cannot apply minSeverity')]]);
  });
});

test('a second hook with the same settings gives no warning', async () => {
  startTelemetry();
  const logger = memoryLogger();
  const build = () => new TelemetryHook({ requests: { flags: ['a'], isError: () => false, minSeverity: 13 } }, logger);
  build();
  await serve(clientOf({ a: ON }, [build()]));
  expect(logger.lines).toEqual([]);
});

describe('a second hook, on another client,', () => {
  const [ownMeters, otherMeters] = [createTelemetry(), createTelemetry()].map(
    ({ providers }) => providers.meterProvider,
  );
  const isNamed = function ({ name }) {
    return name === this.name;
  };
  const bound = isNamed.bind({ name: 'child' });

  async function warningsOf(first, second) {
    startTelemetry();
    const logger = memoryLogger();
    const clientWith = (requests) => clientOf({ a: ON }, []).addHooks(new TelemetryHook({ requests }, logger));
    for (const client of [first, second].map(clientWith)) await repeat(2, () => serve(client));
    return logger.lines;
  }

  test.each([
    { name: 'isError', first: () => true, second: () => false },
    { name: 'isError', first: bound, second: isNamed.bind({ name: 'request' }) },
    { name: 'ignore', first: () => true, second: () => false },
    { name: 'meterProvider', first: ownMeters, second: otherMeters },
    { name: 'flags', first: ['a,b'], second: ['a', 'b'] },
    { name: 'flags', first: ['a'], second: [/a/] },
    { name: 'flags', first: [/a/], second: [/b/] },
  ])('warns once if its $name differs', async ({ name, first, second }) => {
    const warnings = await warningsOf({ [name]: first }, { [name]: second });
    expect(warnings).toEqual([['warn', expect.stringContaining(`cannot apply ${name}.`)]]);
  });

  test('gives no warning for the same options', async () => {
    const options = () => ({ isError: bound, ignore: () => false, meterProvider: ownMeters, flags: ['a', /b/] });
    expect(await warningsOf(options(), options())).toEqual([]);
  });
});

test('a meter provider with no reader is warned of, as none at all is', async () => {
  startTelemetry();
  const logger = memoryLogger();
  const client = clientOf({ a: ON }, [
    new TelemetryHook({ requests: true, meterProvider: new MeterProvider() }, logger),
  ]);
  await repeat(10, () => serve(client));
  expect(logger.lines).toEqual([['warn', expect.stringContaining('no meter provider with a reader')]]);
});

describe('warnings', () => {
  async function warnings(requests = true) {
    const logger = memoryLogger();
    const client = clientOf({ a: ON }, [new TelemetryHook({ requests })]).setLogger(logger);
    await repeat(3, () => serve(client));
    return logger.lines;
  }
  const { tracerProvider, loggerProvider } = createTelemetry().providers;
  const foreignTracer = () => trace.setGlobalTracerProvider({ getTracer: (name) => tracerProvider.getTracer(name) });
  const foreignLogger = () => logsApi.setGlobalLoggerProvider({ getLogger: (name) => loggerProvider.getLogger(name) });

  test.each([
    ['tracer provider', [foreignTracer], 'list FlagSpanProcessor'],
    ['logger provider', [foreignLogger], 'getRequestFlags()'],
    ['pair of providers', [foreignTracer, foreignLogger], 'list FlagSpanProcessor'],
  ])('another vendor’s %s gives one, which says what to do', async (_name, steps, advice) => {
    for (const step of steps) step();
    expect(await warnings()).toEqual([['warn', expect.stringContaining(advice)]]);
  });

  test('a callback that fails is reported where the hook’s are', async () => {
    startTelemetry();
    const lines = await warnings({ ignore: throwing(new Error('boom')) });
    expect(lines).toEqual(['warn', 'debug', 'debug'].map((level) => [level, 'FlagSpanProcessor: ignore failed']));
  });

  test('no provider gives none', async () => expect(await warnings()).toEqual([]));

  test('a logger provider without processors gives none', async () => {
    startTelemetry({ logging: { processors: [] } });
    expect(await warnings()).toEqual([]);
  });
});

describe('with no metrics', () => {
  async function warningsOf(requests, meterProvider?, count = 20) {
    trace.setGlobalTracerProvider(createTelemetry().providers.tracerProvider);
    const logger = memoryLogger();
    const client = clientOf({ a: ON }, [new TelemetryHook({ requests, meterProvider })]).setLogger(logger);
    await repeat(count, () => serve(client));
    return logger.lines;
  }

  test.each([
    ['no meter provider', undefined],
    ['a meter provider with no reader', new MeterProvider()],
  ])('%s gives one warning', async (_name, meterProvider) => {
    expect(await warningsOf(true, meterProvider)).toEqual([['warn', expect.stringContaining('OTEL_METRICS_EXPORTER')]]);
  });

  test('the first few requests give none, since the provider may yet come', async () =>
    expect(await warningsOf(true, undefined, 9)).toEqual([]));

  test('flags: [] gives none', async () => expect(await warningsOf({ flags: [] })).toEqual([]));
});

test.each([
  ['yes', 'option "requests" must be a boolean or an object'],
  [{ isErorr: () => true }, 'in "requests": unknown option "isErorr"'],
  [{ minSeverity: 'error' }, 'in "requests": option "minSeverity" must be'],
])('requests: %j throws', (requests, message) => expect(() => new TelemetryHook({ requests })).toThrow(message));
