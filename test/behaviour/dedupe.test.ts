import * as web from '@openfeature/web-sdk';
import { EventHook, TelemetryHook } from 'openfeature-otel-hooks';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ALL_SIGNALS, clientOf, ON, repeat } from '../support/flags.js';
import { column, createTelemetry, register, startTelemetry } from '../support/telemetry.js';

const DROPPED = 'feature_flag.dropped_evaluations';

describe('dedupe', () => {
  afterEach(() => vi.useRealTimers());

  test.each([
    [true, 2],
    [undefined, 200],
  ])('with dedupe %s, 100 re-renders, a change and 100 more give %i log events', async (dedupe, expected) => {
    const { logs } = startTelemetry();
    const flags = { theme: { value: { colour: 'red' } } };
    const client = clientOf(flags, [new EventHook({ dedupe })], web);
    await repeat(100, () => client.getObjectValue('theme', {}));
    flags.theme.value.colour = 'blue';
    await repeat(100, () => client.getObjectValue('theme', {}));
    expect(logs).toHaveLength(expected);
  });

  test('compares with the last result only', async () => {
    const { logs } = startTelemetry();
    const client = clientOf({ flag: ({ value }) => ({ value }) }, [new EventHook({ dedupe: true })]);
    for (const value of 'aabba') await client.getStringValue('flag', '', { value });
    expect(column(logs, 'feature_flag.result.value').join('')).toBe('aba');
  });

  test('tells flags and subjects apart, even when the id is excluded', async () => {
    const { logs } = startTelemetry();
    const client = clientOf(
      () => ON,
      [new EventHook({ dedupe: true, excludeAttributes: ['feature_flag.context.id'] })],
    );
    const pairs = [
      ['a', 'bc'],
      ['ab', 'c'],
      ['a', 'c'],
      ['a', 'bc'],
    ];
    for (const [key, targetingKey] of pairs) await client.getBooleanValue(key, false, { targetingKey });
    expect(logs).toHaveLength(3);
  });

  test('skips repeated exceptions, remembers span events for one span, and leaves the metrics whole', async () => {
    const telemetry = startTelemetry();
    const client = clientOf({}, [new TelemetryHook({ signals: ALL_SIGNALS, dedupe: true })]);
    await repeat(2, async () => {
      const span = await telemetry.request(() => repeat(10, () => client.getBooleanValue('gone', false)));
      expect(span.events.map(({ name }) => name)).toEqual(['exception', 'feature_flag.evaluation']);
      expect(span.attributes[DROPPED]).toBeUndefined();
    });
    expect(telemetry.logs).toHaveLength(2);
    expect(await telemetry.totals()).toMatchObject({ requests: 20, error: 20 });
  });

  test.each([
    [true, 30 * 60_000],
    [{ windowMs: 1000 }, 1000],
  ])('with dedupe %j, a result is emitted again %i ms after it last was', async (dedupe, windowMs) => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { logs } = startTelemetry();
    const client = clientOf({ flag: ON }, [new EventHook({ dedupe })]);
    const counts = [];
    for (const wait of [0, windowMs - 1, 1, 1]) {
      vi.setSystemTime(Date.now() + wait);
      await client.getBooleanValue('flag', false);
      counts.push(logs.length);
    }
    expect(counts).toEqual([1, 1, 2, 2]);
  });

  test.each([
    [{ maxEntries: 2 }, 2],
    [true, 10_000],
  ])('with dedupe %j, the oldest of more than %i subjects is forgotten', async (dedupe, maxEntries) => {
    const { logs } = startTelemetry();
    const client = clientOf({ flag: ON }, [new EventHook({ dedupe })]);
    const visit = (user) => client.getBooleanValue('flag', false, { targetingKey: `user-${user}` });
    await repeat(maxEntries, visit);
    for (const user of [0, maxEntries, maxEntries, 0]) await visit(user);
    expect(column(logs.slice(maxEntries), 'feature_flag.context.id')).toEqual([`user-${maxEntries}`, 'user-0']);
  });

  test('does not remember what had no logger to go to', async () => {
    const client = clientOf({ flag: ON }, [new EventHook({ dedupe: true })]);
    await client.getBooleanValue('flag', false);
    const telemetry = createTelemetry();
    register(telemetry);
    await client.getBooleanValue('flag', false);
    expect(telemetry.logs).toHaveLength(1);
  });
});
