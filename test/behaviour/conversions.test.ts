import { InMemoryProvider, OpenFeature, ProviderEvents } from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { SpanEventHook, withTracking } from 'openfeature-otel-hooks';
import { describe, expect, test, vi } from 'vitest';
import { ON, providerOf, throwing } from '../support/flags.js';
import { sdkWarnings, startTelemetry, sum } from '../support/telemetry.js';

const COUNTER = 'feature_flag.tracking.events';
const NAME = 'feature_flag.tracking.name';
const RECORD = { [NAME]: 'checkout', 'feature_flag.tracking.value': 9.5, 'feature_flag.context.id': 'u-1' };
const boom = throwing(new Error('boom'));

async function trackingClient(options?, provider = providerOf({ flag: ON })) {
  await OpenFeature.setProviderAndWait(withTracking(provider, options));
  return OpenFeature.getClient({ targetingKey: 'u-1' });
}

test('a conversion becomes a span event and a count, with the merged context’s id and no other detail', async () => {
  const { request, logs, series } = startTelemetry();
  const client = await trackingClient();
  const span = await request(() => client.track('checkout', { plan: 'pro' }, { value: 9.5, card: '4242' }));

  expect(span.events.map(({ name, attributes }) => [name, attributes])).toEqual([['feature_flag.tracking', RECORD]]);
  expect(await series()).toEqual([{ name: COUNTER, labels: { [NAME]: 'checkout' }, value: 1 }]);
  expect(logs).toEqual([]);
});

test('on the web it can be a log event', async () => {
  const { logs, series } = startTelemetry();
  await web.OpenFeature.setProviderAndWait(withTracking(providerOf({}), { signals: ['event'] }), {
    targetingKey: 'u-1',
  });
  web.OpenFeature.getClient().track('checkout', { value: 9.5 });
  expect(logs.map(({ eventName, attributes }) => [eventName, attributes])).toEqual([['feature_flag.tracking', RECORD]]);
  expect(await series()).toEqual([]);
});

test.each([
  [{ mapContextId: (id) => `#${id.length}` }, { ...RECORD, 'feature_flag.context.id': '#3' }],
  [
    { eventMutator: ({ attributes }) => void delete attributes['feature_flag.context.id'] },
    { [NAME]: 'checkout', 'feature_flag.tracking.value': 9.5 },
  ],
  [{ eventMutator: boom }, { [NAME]: 'checkout' }],
  [{ semconv: '1.16' }, RECORD],
  [{ mapContextId: boom }, { [NAME]: 'checkout', 'feature_flag.tracking.value': 9.5 }],
  [{ excludeAttributes: [NAME, 'feature_flag.context.id'] }, { 'feature_flag.tracking.value': 9.5 }],
])('%o applies to every signal', async (options, expected) => {
  const { request, logs, series } = startTelemetry();
  const client = await trackingClient({ ...options, signals: ['spanEvent', 'event', 'metrics'] });
  const span = await request(() => client.track('checkout', {}, { value: 9.5 }));
  expect(span.events[0].attributes).toEqual(expected);
  expect(logs[0].attributes).toEqual(expected);
  expect((await series())[0].labels[NAME]).toBe(expected[NAME]);
});

test('names are bounded in the counter, and events by the budget that the hooks use', async () => {
  const { request, series } = startTelemetry();
  const client = (await trackingClient()).addHooks(new SpanEventHook({ maxEventsPerSpan: 10 }));
  const span = await request(async () => {
    await client.getBooleanValue('flag', false);
    for (let id = 0; id < 500; id++) client.track(`goal-${id}`);
  });
  const counts = await series(COUNTER);
  expect(span.events).toHaveLength(10);
  expect(counts).toHaveLength(101);
  expect(sum(counts)).toBe(500);
  expect(counts.at(-1).labels[NAME]).toBe('_OTHER');
});

describe('the wrapped provider', () => {
  test('still gets its own track call, even when telemetry fails', async () => {
    const provider = Object.freeze({ ...providerOf({ flag: ON }), track: vi.fn() });
    const client = await trackingClient({ meterProvider: { getMeter: boom } }, provider);
    client.track('checkout', {}, { card: '4242' });
    expect(provider.track.mock.calls).toEqual([['checkout', { targetingKey: 'u-1' }, { card: '4242' }]]);
    expect(provider.track.mock.contexts[0]).toBe(provider);
    expect(await client.getBooleanValue('flag', false)).toBe(true);
  });

  test('keeps its class, private state, hooks, events and lifecycle', async () => {
    class Vendor extends InMemoryProvider {
      #calls = [];
      hooks = [{ after: () => void this.#calls.push('after') }];
      get calls() {
        return this.#calls;
      }
      async initialize() {
        this.#calls.push('initialize');
      }
      async onClose() {
        this.#calls.push('onClose');
      }
    }
    const original = new Vendor();
    const wrapped = withTracking(original);
    await OpenFeature.setProviderAndWait(wrapped);
    const changed = vi.fn();
    OpenFeature.addHandler(ProviderEvents.ConfigurationChanged, changed);

    wrapped.putConfiguration({ flag: { variants: { on: true }, defaultVariant: 'on', disabled: false } });
    expect(await OpenFeature.getClient().getBooleanValue('flag', false)).toBe(true);
    await OpenFeature.clearProviders();

    expect(wrapped.calls).toEqual(['initialize', 'after', 'onClose']);
    expect(changed).toHaveBeenCalledOnce();
    expect(wrapped).toBeInstanceOf(Vendor);
    expect(Object.keys(wrapped)).toEqual(Object.keys(original));
    expect('track' in wrapped).toBe(true);
    expect('track' in original).toBe(true);
    expect(wrapped.onClose === wrapped.onClose).toBe(true);
  });

  test('stays open when the live one is wrapped and set again', async () => {
    const { series } = startTelemetry();
    const provider = { ...providerOf({ flag: ON }), onClose: vi.fn() };
    await OpenFeature.setProviderAndWait(provider);
    await OpenFeature.setProviderAndWait(withTracking(OpenFeature.getProvider()));
    OpenFeature.getClient().track('checkout');
    expect(provider.onClose.mock.calls).toEqual([]);
    expect(sum(await series(COUNTER))).toBe(1);
  });

  test.each([
    ['plain', (provider) => provider],
    ['sealed', Object.seal],
    ['frozen', Object.freeze],
  ])('counts a conversion once if it is %s and wrapped twice', async (_name, lock) => {
    const { series } = startTelemetry();
    const track = vi.fn();
    const client = await trackingClient({}, withTracking(lock({ ...providerOf({}), track })));
    client.track('checkout');
    client.track('checkout');
    expect(sum(await series(COUNTER))).toBe(2);
    expect(track.mock.calls).toHaveLength(2);
    expect(sdkWarnings).toEqual([]);
  });

  test('warns if a second wrapping replaces privacy options', async () => {
    startTelemetry();
    const client = await trackingClient({}, withTracking(providerOf({}), { mapContextId: () => 'hashed' }));
    client.track('checkout');
    client.track('checkout');
    expect(sdkWarnings).toEqual([expect.stringContaining('a later withTracking has replaced them')]);
  });

  test('gains no other method, since the SDK waits for a provider that has initialize', () => {
    expect(withTracking(providerOf({})).initialize).toBeUndefined();
  });
});

test('a wrong provider or signal throws', () => {
  expect(() => withTracking(undefined)).toThrow('provider must be an OpenFeature provider');
  expect(() => withTracking(providerOf({}), { signals: ['spans'] })).toThrow("one of 'spanEvent', 'event'");
});

test('of the hook’s signals, it uses those that apply', async () => {
  const { request, logs, series } = startTelemetry();
  const client = await trackingClient({ signals: ['event', 'spanAttribute', 'metrics'], requests: true });
  const span = await request(() => client.track('checkout'));
  expect(logs).toHaveLength(1);
  expect(await series()).toHaveLength(1);
  expect(span.events).toHaveLength(0);
  expect(sdkWarnings).toEqual([]);
});

test('if none of the signals applies, it says so', () => {
  withTracking(providerOf({}), { signals: ['span'] });
  expect(sdkWarnings).toEqual([expect.stringContaining('no conversion is recorded')]);
});

test.each([
  [80, 80, undefined],
  [130, 100, 30],
])('%i users who convert at one price in one span give %i events', async (users, events, dropped) => {
  const { request } = startTelemetry();
  const client = await trackingClient();
  const span = await request(() => {
    for (let id = 0; id < users; id++) client.track('checkout', { targetingKey: `user-${id}` }, { value: 5 });
  });
  expect(span.events).toHaveLength(events);
  expect(span.attributes['feature_flag.dropped_conversions']).toEqual(dropped);
});

test('options that need a hook context give one warning, at construction', () => {
  withTracking(providerOf({}), { filter: () => false, attributeMapper: () => ({}) });
  expect(sdkWarnings).toEqual(['withTracking: filter and attributeMapper cannot apply here, only to evaluations']);
});

test('trackingMapper adds what it reads from the context and the details, and that passes the gate', async () => {
  const { request } = startTelemetry();
  const trackingMapper = (name, { deviceId }, { flag, variant, card }) => ({
    'feature_flag.context.id': deviceId,
    'feature_flag.key': flag,
    'feature_flag.result.variant': variant,
    name,
    card,
  });
  const client = await trackingClient({ trackingMapper, excludeAttributes: ['card'] });
  const span = await request(() =>
    client.track('$exposure', { deviceId: 'ann' }, { flag: 'a', variant: 'on', card: '4242' }),
  );
  expect(span.events[0].attributes).toEqual({
    [NAME]: '$exposure',
    'feature_flag.context.id': '49915e0d7d4b402e',
    'feature_flag.key': 'a',
    'feature_flag.result.variant': 'on',
    name: '$exposure',
  });
});

test('a trackingMapper that throws loses no conversion', async () => {
  const { request } = startTelemetry();
  const client = await trackingClient({ trackingMapper: boom });
  expect((await request(() => client.track('checkout', {}, { value: 9.5 }))).events[0].attributes).toEqual(RECORD);
});
