import { OpenFeature } from '@openfeature/server-sdk';
import { SpanStatusCode } from '@opentelemetry/api';
import { EventHook, SpanEventHook, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { ALL_SIGNALS, clientOf, everyHook, memoryLogger, ON, throwing } from '../support/flags.js';
import {
  createTelemetry,
  DURATION,
  ERROR,
  idleProcessor,
  register,
  startTelemetry,
  sum,
} from '../support/telemetry.js';

const boom = throwing(new Error('boom'));

describe('providers', () => {
  test('telemetry flows from the moment the app registers its providers', async () => {
    let release;
    const client = clientOf({ flag: ON, slow: () => new Promise((resolve) => (release = resolve)) }, everyHook());
    await client.getBooleanValue('flag', false);
    const underWay = client.getBooleanValue('slow', false);
    await expect.poll(() => release).toBeDefined();

    const telemetry = createTelemetry();
    register(telemetry);
    release(ON);
    await underWay;
    const request = await telemetry.request(() => client.getBooleanValue('flag', false));

    expect(request.events).toHaveLength(1);
    expect(telemetry.spans.map(({ name }) => name)).toEqual(['feature_flag.evaluation', 'request']);
    expect(telemetry.logs).toHaveLength(2);
    expect(await telemetry.totals()).toEqual({ requests: 2, success: 2, error: 0, active: 0 });
  });

  test('hooks follow global providers that are replaced', async () => {
    const client = clientOf({ flag: ON }, everyHook());
    for (const round of [1, 2]) {
      const { spans, logs, totals } = startTelemetry();
      await client.getBooleanValue('flag', false);
      expect(spans, `round ${round}`).toHaveLength(1);
      expect(logs, `round ${round}`).toHaveLength(1);
      expect((await totals()).requests, `round ${round}`).toBe(1);
    }
  });

  test('providers given as options are used in place of the global ones', async () => {
    const global = startTelemetry();
    const own = createTelemetry();
    await clientOf({ flag: ON }, everyHook(own.providers)).getBooleanValue('flag', false);
    expect(own.spans).toHaveLength(1);
    expect(own.logs).toHaveLength(1);
    expect((await own.totals()).requests).toBe(1);
    expect(await global.everything()).toBe('[[],[],[]]');
  });

  test('no record is built while nothing would use it', async () => {
    let calls = 0;
    await clientOf({ flag: ON }, everyHook({ attributeMapper: () => ({ calls: ++calls }) })).getBooleanValue(
      'flag',
      false,
    );
    expect(calls).toBe(0);
  });
});

test.each(['before', 'after'])('another hook that throws in %s gives one failed evaluation', async (stage) => {
  const telemetry = startTelemetry();
  // The first hook's `before` runs ahead of ours, and its `after` behind ours.
  await clientOf({ flag: ON }, [{ [stage]: boom }, ...everyHook()]).getBooleanValue('flag', false);

  expect(await telemetry.totals()).toEqual({ requests: 1, success: 0, error: 1, active: 0 });
  expect(sum(await telemetry.series(DURATION))).toBe(1);
  expect(telemetry.spans).toMatchObject([
    { status: { code: SpanStatusCode.ERROR, message: 'boom' }, events: [{ name: 'exception' }] },
  ]);
});

describe('exceptions', () => {
  test('a numeric error code reaches every signal', async () => {
    const telemetry = startTelemetry();
    const client = clientOf({ flag: throwing(Object.assign(new Error('unavailable'), { code: 14 })) }, everyHook());
    const request = await telemetry.request(() => client.getBooleanValue('flag', false));

    const [errors] = await telemetry.series(ERROR);
    const records = [
      request.events[1].attributes,
      telemetry.logs[1].attributes,
      telemetry.spans[0].attributes,
      errors.labels,
    ];
    expect(records.map((attributes) => attributes['error.type'])).toEqual(['14', '14', '14', '14']);
  });

  test('a missing flag is named by the event and the exception, and leaves the request’s status alone', async () => {
    const telemetry = startTelemetry();
    const request = await telemetry.request(() => clientOf({}, everyHook()).getBooleanValue('gone', false));

    const exception = {
      'feature_flag.key': 'gone',
      'exception.type': 'FLAG_NOT_FOUND',
      'exception.message': 'no flag gone',
      'exception.stacktrace': expect.stringMatching(/^ +at .*flags\.ts/),
    };
    expect(request.events).toMatchObject([
      { name: 'exception', attributes: exception },
      {
        attributes: {
          'feature_flag.key': 'gone',
          'error.type': 'flag_not_found',
          'feature_flag.result.reason': 'error',
        },
      },
    ]);
    expect(telemetry.logs).toMatchObject([
      { eventName: 'exception', severityNumber: 13, attributes: exception },
      { eventName: 'feature_flag.evaluation', severityNumber: 9 },
    ]);
    expect(request.status).toEqual({ code: SpanStatusCode.UNSET });
  });

  test.each([
    ['text', { 'exception.type': 'string', 'exception.message': 'text' }],
    [undefined, { 'exception.type': 'undefined' }],
    [
      { name: 'Odd', message: 7 },
      { 'exception.type': 'Odd', 'exception.message': '7' },
    ],
  ])('throwing %j gives an exception record', async (thrown, expected) => {
    const { logs } = startTelemetry();
    await clientOf({ flag: throwing(thrown) }, [new EventHook()]).getBooleanValue('flag', false);
    expect(logs[0].attributes).toStrictEqual({ 'feature_flag.key': 'flag', ...expected });
  });

  test('an exception that cannot be read does not cost the record', async () => {
    const { logs } = startTelemetry();
    const thrown = Object.defineProperty({}, 'stack', { get: boom });
    await clientOf({ flag: throwing(thrown) }, [new EventHook({}, memoryLogger())]).getBooleanValue('flag', false);
    expect(logs.map(({ eventName }) => eventName)).toEqual(['feature_flag.evaluation']);
  });

  test('excludeExceptions keeps the failed record and drops the exception', async () => {
    const telemetry = startTelemetry();
    await telemetry.request(() => clientOf({}, everyHook({ excludeExceptions: true })).getBooleanValue('gone', false));
    expect(await telemetry.everything()).toContain('flag_not_found');
    expect(await telemetry.everything()).not.toContain('exception');
  });
});

describe('faults', () => {
  test.each(['onStart', 'onEnd'])(
    'a span processor that throws in %s costs neither the value nor the other signals',
    async (stage) => {
      const telemetry = startTelemetry({ spanProcessors: [{ ...idleProcessor, [stage]: boom }] });
      const logger = memoryLogger();
      const client = clientOf({ flag: ON }, [new TelemetryHook({ signals: ALL_SIGNALS }, logger)]);

      expect(await client.getBooleanDetails('flag', false)).toMatchObject(ON);
      expect(telemetry.logs).toHaveLength(1);
      expect(await telemetry.totals()).toEqual({ requests: 1, success: 1, error: 0, active: 0 });
      expect(logger.lines).toEqual([['warn', 'TelemetryHook: recording the span failed']]);
    },
  );

  test.each([
    ['throws', boom],
    ['rejects', async () => boom()],
  ])('providers that throw and a logger that %s change nothing', async (_name, log) => {
    const providers = {
      tracerProvider: { getTracer: boom },
      loggerProvider: { getLogger: boom },
      meterProvider: { getMeter: boom },
    };
    const client = clientOf({ flag: ON }, everyHook(providers, { warn: log, debug: log }));
    const sdkLogger = memoryLogger();
    expect(await client.setLogger(sdkLogger).getBooleanDetails('flag', false)).toMatchObject(ON);
    expect(sdkLogger.lines).toEqual([]);
  });

  test.each(['filter', 'mapContextId', 'attributeMapper', 'eventMutator'])(
    'a failing %s warns once in the hook context’s logger, then logs at debug',
    async (name) => {
      startTelemetry();
      const logger = memoryLogger();
      const client = clientOf({ flag: ON }, [new EventHook({ [name]: async () => boom() })]).setLogger(logger);
      for (let i = 0; i < 3; i++) await client.getBooleanValue('flag', false, { targetingKey: 'ann' });
      expect(logger.lines).toEqual(['warn', 'debug', 'debug'].map((level) => [level, `EventHook: ${name} failed`]));
    },
  );

  test('callbacks that write to their arguments do not change the evaluation', async () => {
    const { request } = startTelemetry();
    const hook = new SpanEventHook({
      filter: ({ context }) => Boolean((context.plan = 'forged')),
      attributeMapper: (_context, details) => ({ value: (details.value = 'forged') }),
    });
    clientOf({ flag: ({ plan }) => ({ value: plan }) }, [hook]);
    await request(async () =>
      expect(await OpenFeature.getClient().getStringValue('flag', '', { plan: 'free' })).toBe('free'),
    );
  });
});
