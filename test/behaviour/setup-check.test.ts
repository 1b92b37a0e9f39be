import { EventHook, MetricsHook, SpanAttributeHook, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { clientOf, everyHook, memoryLogger, ON, repeat } from '../support/flags.js';
import { createTelemetry, startTelemetry } from '../support/telemetry.js';

/** The warnings after eight concurrent evaluations in a request. */
async function warningsOf(createHooks) {
  const { request } = startTelemetry();
  const logger = memoryLogger();
  const client = clientOf({ a: ON, b: ON }, createHooks()).setLogger(logger);
  await request(() => Promise.all([...'abababab'].map((key) => client.getBooleanValue(key, false))));
  return logger.lines;
}

const TWICE = [['warn', expect.stringContaining('each evaluation is recorded twice')]];

describe('a hook that repeats another', () => {
  test.each([
    ['three of a kind', () => [1, 2, 3].map(() => new TelemetryHook())],
    ['one instance twice', () => Array(2).fill(new EventHook())],
    ['two kinds with one signal in common', () => [new TelemetryHook(), new MetricsHook()]],
  ])('gives one warning: %s', async (_name, createHooks) => {
    expect(await warningsOf(createHooks)).toEqual(TWICE);
  });

  test('is noticed when it is added long after the first', async () => {
    startTelemetry();
    const logger = memoryLogger();
    const client = clientOf({ a: ON }, [new MetricsHook()]).setLogger(logger);
    await repeat(2000, () => client.getBooleanValue('a', false));
    await client.addHooks(new MetricsHook()).getBooleanValue('a', false);
    expect(logger.lines).toEqual(TWICE);
  });

  test.each([
    ['signals', () => everyHook()],
    [
      'providers',
      () => [...everyHook(createTelemetry().providers).filter((_, index) => [1, 2, 4].includes(index)), ...everyHook()],
    ],
    ['prefixes', () => [new SpanAttributeHook(), new SpanAttributeHook({ attributePrefix: 'ff.' })]],
    ['filters', () => [...'ab'].map((key) => new TelemetryHook({ filter: ({ flagKey }) => flagKey === key }))],
    ['event filters', () => [...'ab'].map((key) => new EventHook({ eventFilter: ({ flagKey }) => flagKey === key }))],
  ])('is not one with other %s', async (_name, createHooks) => {
    expect(await warningsOf(createHooks)).toEqual([]);
  });
});
