import { context } from '@opentelemetry/api';
import { FlagLogRecordProcessor, getRequestFlags, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, ON, throwing } from '../support/flags.js';
import { inSpan, sdkWarnings, startTelemetry } from '../support/telemetry.js';

const FAILS = { errorCode: 'GENERAL' };

function start(options?, hookOptions?) {
  const { logs, providers } = startTelemetry({ logProcessors: [new FlagLogRecordProcessor(options)] });
  const client = clientOf({ a: ON, secret: { value: 'hunter2' } }, [new TelemetryHook(hookOptions)]);
  const logger = providers.loggerProvider.getLogger('app');
  return {
    attributes: () => logs.map(({ attributes }) => ({ ...attributes })),
    read: (key) => client.getObjectValue(key, 'fallback'),
    log: (severityNumber, rest = {}) => logger.emit({ severityNumber, ...rest }),
  };
}

test('an error has the flags that its request has seen so far, as the gate let them out', async () => {
  const { attributes, read, log } = start({}, { redactValues: ['secret'] });
  await inSpan('request', async () => {
    log(17);
    await read('a');
    log(17);
    await read('secret');
    await read('gone');
    log(21, { attributes: { 'flag.evaluation.a': 'the app’s own' } });
  });
  log(17);
  expect(attributes()).toEqual([
    {},
    { 'flag.evaluation.a': 'on' },
    {
      'flag.evaluation.a': 'the app’s own',
      'flag.evaluation.secret': '[REDACTED]',
      'flag.evaluation.gone': 'fallback',
      'feature_flag.failed_keys': ['gone'],
    },
    {},
  ]);
});

test.each([
  [undefined, [0, 0, 0, 1]],
  [13, [0, 0, 1, 1]],
  [0, [1, 1, 1, 1]],
])(
  'with minSeverity %s, records with no severity, INFO, WARN and ERROR get %j flags',
  async (minSeverity, expected) => {
    const { attributes, read, log } = start({ minSeverity });
    await inSpan('request', () => read('a').then(() => [undefined, 9, 13, 17].forEach((severity) => log(severity))));
    expect(attributes().map((added) => Object.keys(added).length)).toEqual(expected);
  },
);

test.each([
  ['fails', [FAILS], ['flaky']],
  ['is served and then fails', [ON, FAILS], ['flaky']],
  ['fails and is then served', [FAILS, { value: 1 }], undefined],
])(
  'with values off, a flag that %s is listed as it last went, on the span and the log',
  async (_name, results, keys) => {
    const { spans, logs, providers } = startTelemetry({ logProcessors: [new FlagLogRecordProcessor()] });
    const client = clientOf(({ result }) => result, [new TelemetryHook({ captureValue: 'never' })]);
    await inSpan('request', async () => {
      for (const result of results) await client.getObjectValue('flaky', 'fallback', { result });
      providers.loggerProvider.getLogger('app').emit({ severityNumber: 17 });
    });
    expect(spans[0].attributes['feature_flag.failed_keys']).toEqual(keys ?? []);
    expect(logs[0].attributes).toEqual({ 'feature_flag.failed_keys': keys });
  },
);

test('a record that is emitted later goes by the context that it was given', async () => {
  const { attributes, read, log } = start();
  let kept;
  await inSpan('request', () => read('a').then(() => (kept = context.active())));
  log(17, { context: kept });
  expect(attributes()).toEqual([{ 'flag.evaluation.a': 'on' }]);
});

test('this package’s own events are left as they are', async () => {
  const { attributes, read } = start({ minSeverity: 1 }, { signals: ['spanAttribute', 'event'] });
  await inSpan('request', () => read('a').then(() => read('a')));
  expect(attributes()).toHaveLength(2);
  for (const event of attributes()) expect(event).not.toHaveProperty(['flag.evaluation.a']);
});

test('a fault does not reach emit()', async () => {
  const { read } = start();
  const logRecord = {
    severityNumber: 17,
    instrumentationScope: {},
    attributes: {},
    setAttribute: throwing(new Error('boom')),
  };
  await inSpan('request', () => read('a').then(() => new FlagLogRecordProcessor().onEmit(logRecord)));
  expect(sdkWarnings).toEqual(['FlagLogRecordProcessor: setting the flags failed']);
});

test('a wrong option throws', () => {
  expect(() => new FlagLogRecordProcessor({ minSeverity: 'error' })).toThrow('must be a severity number from 0 to 24');
});

test('a failed flag whose value is hidden is listed as failed, and has no result anywhere', async () => {
  const { attributes, read, log } = start({}, { captureValue: 'never' });
  await inSpan('request', async () => {
    await read('gone');
    log(17);
    expect(Object.keys(getRequestFlags())).toEqual([]);
  });
  expect(attributes().map(Object.keys)).toEqual([['feature_flag.failed_keys']]);
});

test('it turns on no logger by itself', () => expect(new FlagLogRecordProcessor().enabled()).toBe(false));
