import * as server from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { BaggageHook, OpenTelemetryHook, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, everyHook, memoryLogger, ON, repeat, throwing } from '../support/flags.js';
import { startTelemetry } from '../support/telemetry.js';

class ListHook extends OpenTelemetryHook {
  records = [];
  keys = [];
  emit(record, hookContext) {
    this.records.push(record);
    this.keys.push(hookContext.flagKey);
  }
}

describe.each([
  ['server', server],
  ['web', web],
])('a subclass on the %s SDK', (_name, sdk) => {
  test('gets a plain record with the options applied, and needs no OpenTelemetry SDK', async () => {
    const hook = new ListHook({
      filter: ({ flagKey }) => flagKey !== 'debug',
      captureValue: 'always',
      eventFilter: ({ flagKey }) => flagKey !== 'quiet',
      attributeMapper: () => ({ team: 'checkout' }),
      excludeAttributes: ['feature_flag.provider.name'],
    });
    const client = clientOf(() => ({ value: { limit: 3 } }), [hook], sdk);
    for (const key of ['debug', 'quiet', 'flag']) await client.getObjectValue(key, {});

    const attributes = {
      'feature_flag.key': 'flag',
      'feature_flag.result.reason': 'unknown',
      'feature_flag.result.value': '{"limit":3}',
      team: 'checkout',
    };
    expect(hook.records).toStrictEqual([{ name: 'feature_flag.evaluation', attributes }]);
    expect(hook.keys).toEqual(['flag']);
  });

  test('gets the exception and then the evaluation, and with dedupe gets them once', async () => {
    const hook = new ListHook({ dedupe: true });
    const client = clientOf({}, [hook], sdk);
    await repeat(3, () => client.getBooleanValue('gone', false));
    expect(hook.records).toMatchObject([
      { name: 'exception', attributes: { 'exception.message': 'no flag gone' } },
      { name: 'feature_flag.evaluation', attributes: { 'error.type': 'flag_not_found' } },
    ]);
  });

  const FAILURES = [
    ['throws', throwing(new Error('down'))],
    ['rejects', () => Promise.reject(new Error('down'))],
  ];

  test.each(FAILURES)('with dedupe, whose emit %s once, gets the record once more', async (_name, fail) => {
    let calls = 0;
    class QueueHook extends OpenTelemetryHook {
      emit = () => (++calls === 1 ? fail() : Promise.resolve());
    }
    const client = clientOf({ flag: ON }, [new QueueHook({ dedupe: true }, memoryLogger())], sdk);
    await repeat(4, () => client.getBooleanValue('flag', false));
    expect(calls).toBe(2);
  });

  test.each(FAILURES)(
    'whose emit %s changes no result, is called for each record, and is reported',
    async (_name, fail) => {
      class QueueHook extends OpenTelemetryHook {
        emit = fail;
      }
      const logger = memoryLogger();
      const client = clientOf({ flag: ON }, [new QueueHook({}, logger)], sdk);
      expect(await client.getBooleanDetails('flag', false)).toMatchObject(ON);
      expect(await client.getBooleanDetails('gone', false)).toMatchObject({ errorCode: 'FLAG_NOT_FOUND' });
      await expect
        .poll(() => logger.lines)
        .toEqual(['warn', 'debug', 'debug'].map((level) => [level, 'QueueHook: emit failed']));
    },
  );
});

test.each([[{ url: '/events' }], [{ name: 'queue', pickSignals: () => [] }], ['text']])(
  'a subclass may pass on %o, a third argument of its own',
  async (settings) => {
    const hook = new ListHook({}, undefined, settings);
    await clientOf({ flag: ON }, [hook]).getBooleanValue('flag', false);
    expect(hook.keys).toEqual(['flag']);
    expect(() => new ListHook({ exclude: [] }, undefined, settings)).toThrow('ListHook: unknown option');
  },
);

test('a wrong option names the subclass', () => {
  expect(() => new ListHook({ exclude: [] })).toThrow('ListHook: unknown option "exclude"');
});

test('every telemetry hook extends it, and none has a member that a subclass could replace by chance', () => {
  for (const hook of [...everyHook(), new TelemetryHook()]) {
    expect(hook).toBeInstanceOf(OpenTelemetryHook);
    expect(Object.keys(hook)).toEqual([]);
  }
  expect(Object.keys(new BaggageHook({ keys: [] }))).toEqual([]);
  expect(Object.getOwnPropertyNames(OpenTelemetryHook.prototype)).toEqual([
    'constructor',
    'before',
    'error',
    'finally',
  ]);
});

test('a subclass of TelemetryHook with methods of its own emits as before', async () => {
  const { request, totals } = startTelemetry();
  const fail = throwing(new Error('not for the hook to call'));
  class OwnHook extends TelemetryHook {
    finish = fail;
    start = fail;
    emit = fail;
    guard = fail;
  }
  const logger = memoryLogger();
  const span = await request(() => clientOf({ flag: ON }, [new OwnHook({}, logger)]).getBooleanValue('flag', false));
  expect({ events: span.events.length, success: (await totals()).success, lines: logger.lines }).toEqual({
    events: 1,
    success: 1,
    lines: [],
  });
});

test('a hook works through a Proxy, such as a reactive store makes', async () => {
  const { request, totals } = startTelemetry();
  const hooks = [new BaggageHook({ keys: [] }), new TelemetryHook()].map((hook) => new Proxy(hook, {}));
  const client = clientOf({ flag: ON }, hooks);
  const span = await request(async () => {
    expect(await client.getBooleanDetails('flag', false)).toMatchObject(ON);
    await client.getBooleanValue('gone', false);
  });
  expect({ events: span.events.length, ...(await totals()) }).toEqual({
    events: 3,
    requests: 2,
    success: 1,
    error: 1,
    active: 0,
  });
});
