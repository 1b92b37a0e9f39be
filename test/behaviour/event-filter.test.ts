import * as server from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { EventHook, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test, vi } from 'vitest';
import { ALL_SIGNALS, clientOf, memoryLogger, ON, throwing } from '../support/flags.js';
import { column, startTelemetry } from '../support/telemetry.js';

const KEY = 'feature_flag.key';

test('logging only failures leaves the other signals whole', async () => {
  const { request, logs, spans, totals } = startTelemetry();
  const eventFilter = vi.fn((_context, { errorCode }) => errorCode !== undefined);
  const client = clientOf({ a: ON }, [new TelemetryHook({ signals: ALL_SIGNALS, eventFilter })]);
  const span = await request(() => Promise.all(['a', 'gone'].map((key) => client.getBooleanValue(key, false))));

  for (const records of [span.events, logs]) expect(column(records, KEY)).toEqual(['gone', 'gone']);
  expect(Object.keys(span.attributes).sort()).toEqual([
    'feature_flag.failed_keys',
    'flag.evaluation.a',
    'flag.evaluation.gone',
  ]);
  expect(spans).toHaveLength(3);
  expect((await totals()).requests).toBe(2);
  expect(eventFilter.mock.calls).toHaveLength(2);
});

test.each(['server', 'web'])(
  'on the %s SDK, a hint reads a flag with no exposure, and dedupe does not remember it',
  async (sdk) => {
    const { logs } = startTelemetry();
    const hook = new EventHook({ dedupe: true, eventFilter: (_context, _details, hints) => !hints.peek });
    const client = clientOf({ a: ON }, [hook], { server, web }[sdk]);
    const options = { hookHints: { peek: true } };
    await (sdk === 'web'
      ? client.getBooleanValue('a', false, options)
      : client.getBooleanValue('a', false, {}, options));
    expect(logs).toHaveLength(0);
    await client.getBooleanValue('a', false);
    expect(logs).toHaveLength(1);
  },
);

test.each([
  ['throws', throwing(new Error('boom'))],
  ['returns a promise', async () => true],
])('a filter that %s lets no event or exception out', async (_name, eventFilter) => {
  const { request, logs } = startTelemetry();
  const logger = memoryLogger();
  const client = clientOf({}, [new TelemetryHook({ signals: ['spanEvent', 'event'], eventFilter }, logger)]);
  const span = await request(() => client.getBooleanValue('gone', false));
  expect(span.events).toEqual([]);
  expect(logs).toEqual([]);
  expect(logger.lines).toEqual([['warn', 'TelemetryHook: eventFilter failed']]);
});
