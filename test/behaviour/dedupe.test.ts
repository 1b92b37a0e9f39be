import { OpenFeature } from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { EventHook, TelemetryHook } from 'openfeature-otel-hooks';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ALL_SIGNALS, clientOf, ON, repeat, throwing } from '../support/flags.js';
import { column, createTelemetry, idleProcessor, register, startTelemetry } from '../support/telemetry.js';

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

  test('a result is emitted again if the clock has been set back by more than the window', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { logs } = startTelemetry();
    const client = clientOf({ flag: ON }, [new EventHook({ dedupe: true })]);
    await client.getBooleanValue('flag', false);
    vi.setSystemTime(Date.now() - 86_400_000);
    await client.getBooleanValue('flag', false);
    expect(logs).toHaveLength(2);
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

describe('dedupe loses no user', () => {
  const perAccount = ({ account }) => ({ ...ON, flagMetadata: { contextId: account } });

  test.each([
    ['the context id is the account', perAccount, (id) => ({ targetingKey: `user-${id}`, account: `a${id % 10}` })],
    ['there is no targeting key', ON, (id) => ({ id })],
    ['the account is the only id that the hook knows', perAccount, (id) => ({ id, account: `a${id % 10}` })],
    ['ids differ only past the bound on text', ON, (id) => ({ targetingKey: 'x'.repeat(2000) + id })],
    ['contexts differ only at their ends', ON, (id) => ({ text: 'x'.repeat(5000), id })],
  ])('if %s', async (_name, flag, contextOf) => {
    const { logs } = startTelemetry();
    const client = clientOf({ flag }, [new EventHook({ dedupe: true })]);
    await repeat(400, (index) => client.getBooleanValue('flag', false, contextOf(index >> 1)));
    expect(logs).toHaveLength(200);
  });

  test('a context too large to compare is never a repeat', async () => {
    const { logs } = startTelemetry();
    const client = clientOf({ flag: ON }, [new EventHook({ dedupe: true })]);
    await repeat(2, (id) => client.getBooleanValue('flag', false, { text: 'x'.repeat(100_000), id }));
    expect(logs).toHaveLength(2);
  });

  test('each domain and each version of a flag gets a record', async () => {
    const { logs } = startTelemetry();
    const flags = { flag: { ...ON, flagMetadata: { version: 1 } } };
    clientOf(flags, [new EventHook({ dedupe: true })]);
    const read = (domain) => OpenFeature.getClient(domain).getBooleanValue('flag', false, { targetingKey: 'ann' });
    for (const domain of ['shop', 'admin', 'shop']) await read(domain);
    flags.flag.flagMetadata = { version: 2 };
    await read('shop');
    expect(column(logs, 'feature_flag.version')).toEqual(['1', '1', '2']);
  });

  test('a mapped attribute counts as a change, and one that the mutator adds does not', async () => {
    const { logs } = startTelemetry();
    let calls = 0;
    const hook = new EventHook({
      dedupe: true,
      attributeMapper: ({ context }) => ({ page: context.page }),
      eventMutator: ({ attributes }) => void (attributes.call = ++calls),
    });
    const client = clientOf({ flag: ON }, [hook]);
    for (const page of 'aab') await client.getBooleanValue('flag', false, { targetingKey: 'ann', page });
    expect(column(logs, 'page')).toEqual(['a', 'b']);
  });

  test.each([
    ['severity', ({ severityNumber }) => severityNumber >= 9],
    ['event name', ({ eventName }) => eventName === 'feature_flag.evaluation'],
  ])('if a log processor’s enabled() looks at the %s', async (_name, enabled) => {
    const logs = [];
    startTelemetry({ logging: { processors: [{ ...idleProcessor, enabled, onEmit: (log) => logs.push(log) }] } });
    const client = clientOf({ flag: ON }, [new EventHook({ dedupe: true })]);
    for (const targetingKey of '1212') await client.getBooleanValue('flag', false, { targetingKey });
    expect(column(logs, 'feature_flag.context.id')).toEqual(['1', '2']);
  });
});

test('with the session id among the mapped attributes, a user is logged again after each sign-in', async () => {
  const { logs } = startTelemetry();
  const attributeMapper = ({ context }) => ({ 'session.id': context.sessionId });
  const client = clientOf({ flag: ON }, [new EventHook({ dedupe: true, attributeMapper })]);
  for (const sessionId of 'aabb') await client.getBooleanValue('flag', false, { targetingKey: 'ann', sessionId });
  expect(logs.map(({ attributes }) => attributes['session.id'])).toEqual(['a', 'b']);
});

describe('a repeat is not assumed', () => {
  const unreadable = { toJSON: throwing(new Error('no')) };

  test.each([
    {
      what: 'a hidden value changes',
      options: { captureValue: 'never' },
      contexts: [1, 2].map((value) => ({ targetingKey: 'ann', value })),
    },
    { what: 'NaN becomes Infinity', contexts: [NaN, Infinity].map((value) => ({ targetingKey: 'ann', value })) },
    { what: 'a context with no targeting key cannot be read', contexts: Array(2).fill({ value: 1, unreadable }) },
  ])('if $what', async ({ options, contexts }) => {
    const { logs } = startTelemetry();
    const client = clientOf(({ value }) => ({ value }), [new EventHook({ dedupe: true, ...options })]);
    for (const context of contexts) await client.getNumberValue('a', 0, context);
    expect(logs).toHaveLength(2);
  });

  test('if the logger was off for the first record', async () => {
    const emitted = [];
    let isOn = false;
    const loggerProvider = { getLogger: () => ({ enabled: () => isOn, emit: (record) => emitted.push(record) }) };
    const client = clientOf({ a: ON }, [new EventHook({ dedupe: true, loggerProvider })]);
    await client.getBooleanValue('a', false);
    expect(emitted).toHaveLength(0);
    isOn = true;
    await repeat(2, () => client.getBooleanValue('a', false));
    expect(emitted).toHaveLength(1);
  });
});

test('span events remember for as long as their span lasts', async ({ onTestFinished }) => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const client = clientOf({ a: ON }, [new TelemetryHook({ dedupe: true })]);
  const span = await startTelemetry().request(async () => {
    await client.getBooleanValue('a', false);
    vi.setSystemTime(Date.now() + 86_400_000);
    await client.getBooleanValue('a', false);
  });
  expect(span.events).toHaveLength(1);
});
