import * as server from '@openfeature/server-sdk';
import * as web from '@openfeature/web-sdk';
import { AggregationTemporality } from '@opentelemetry/sdk-metrics';
import { observeProviderEvents } from 'openfeature-otel-hooks';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { memoryLogger, providerOf, throwing } from '../support/flags.js';
import { createTelemetry, register, Scraper, sdkWarnings, startTelemetry } from '../support/telemetry.js';

const NAME = 'feature_flag.provider.name';
const EVENT = 'feature_flag.provider.event';
const DOMAIN = 'feature_flag.provider.domain';
const READY = 'feature_flag.provider.ready';

function observe(source, options?) {
  const stop = observeProviderEvents(source, options);
  onTestFinished(stop);
  return stop;
}

async function gaugeOf(reader) {
  const series = await reader.series(READY);
  return Object.fromEntries(series.map(({ labels, value }) => [Object.values(labels).join('@'), value]));
}

describe.each([
  ['server', server],
  ['web', web],
])('on the %s SDK', (_name, { OpenFeature, OpenFeatureEventEmitter, ProviderEvents }) => {
  const emitting = (name, extras = {}) => ({
    ...providerOf({}, name),
    events: new OpenFeatureEventEmitter(),
    ...extras,
  });

  test.each(['OpenFeature', 'a client'])(
    '%s gives a log event, a count and the status for each event',
    async (kind) => {
      const telemetry = startTelemetry();
      const provider = emitting('acme');
      observe(kind === 'OpenFeature' ? OpenFeature : OpenFeature.getClient('shop'));
      await OpenFeature.setProviderAndWait('shop', provider);

      const statuses = [await gaugeOf(telemetry)];
      for (const [event, details] of [
        [ProviderEvents.ConfigurationChanged, { flagsChanged: ['a', 'b'] }],
        [ProviderEvents.Stale],
        [ProviderEvents.Error, { errorCode: 'PROVIDER_FATAL', message: 'bad key' }],
        [ProviderEvents.Ready],
      ]) {
        provider.events.emit(event, details);
        statuses.push(await gaugeOf(telemetry));
      }

      const base = { [NAME]: 'acme', [DOMAIN]: 'shop' };
      expect(telemetry.logs.map((log) => [log.eventName, log.severityNumber, log.attributes])).toEqual(
        [
          [9, { ...base, [EVENT]: 'ready' }],
          [9, { ...base, [EVENT]: 'configuration_changed', 'feature_flag.provider.flags_changed': ['a', 'b'] }],
          [13, { ...base, [EVENT]: 'stale' }],
          [17, { ...base, [EVENT]: 'error', 'error.type': 'provider_fatal', 'error.message': 'bad key' }],
          [9, { ...base, [EVENT]: 'ready' }],
        ].map((row) => ['feature_flag.provider', ...row]),
      );
      expect(statuses).toEqual([1, 1, 0, 0, 1].map((value) => ({ 'acme@shop': value })));
      expect(
        (await telemetry.series('feature_flag.provider.events')).map(({ labels, value }) => [labels, value]),
      ).toEqual(
        Object.entries({ ready: 2, configuration_changed: 1, stale: 1, error: 1 }).map(([event, count]) => [
          { ...base, [EVENT]: event },
          count,
        ]),
      );
    },
  );

  test('the gauge is right for providers that settled before observing began and before metrics were set up', async () => {
    await OpenFeature.setProviderAndWait(emitting('main'));
    const failing = emitting('down', { initialize: () => Promise.reject(new Error('no route')) });
    await expect(OpenFeature.setProviderAndWait('shop', failing)).rejects.toThrow('no route');
    observe(OpenFeature);

    const telemetry = createTelemetry();
    register(telemetry);
    await expect.poll(() => gaugeOf(telemetry), { timeout: 5000 }).toEqual({ main: 1, 'down@shop': 0 });
  });

  test.each(['OpenFeature', 'a client'])('%s masks the global context that initialize was given', async (kind) => {
    const { logs } = startTelemetry();
    await OpenFeature.setContext({ tenant: 'globex-corp' });
    observe(kind === 'OpenFeature' ? OpenFeature : OpenFeature.getClient());
    const initialize = async ({ tenant }) => Promise.reject(new Error(`no flags for ${tenant}`));
    await expect(OpenFeature.setProviderAndWait(emitting('acme', { initialize }))).rejects.toThrow('globex-corp');
    expect(logs.at(-1).attributes['error.message']).toBe('no flags for …');
  });

  test('a replaced provider reports one last 0, and then nothing', async () => {
    const delta = new Scraper(AggregationTemporality.DELTA);
    const telemetry = startTelemetry({ readers: [delta] });
    observe(OpenFeature);
    await OpenFeature.setProviderAndWait(emitting('old'));
    expect(await gaugeOf(delta)).toEqual({ old: 1 });

    await OpenFeature.setProviderAndWait(emitting('new'));
    expect(await gaugeOf(delta)).toEqual({ old: 0, new: 1 });
    expect(await gaugeOf(delta)).toEqual({ new: 1 });
    expect(await gaugeOf(telemetry)).toEqual({ old: 0, new: 1 });
  });

  test('a provider that is still starting is not ready', async () => {
    const telemetry = startTelemetry();
    observe(OpenFeature);
    expect(await gaugeOf(telemetry)).toEqual({});
    OpenFeature.setProvider(emitting('slow', { initialize: () => new Promise(() => {}) }));
    expect(await gaugeOf(telemetry)).toEqual({ slow: 0 });
  });

  test('a client does not report the provider that it has left', async () => {
    const { logs } = startTelemetry();
    const main = emitting('main');
    await OpenFeature.setProviderAndWait(main);
    await OpenFeature.setProviderAndWait('own', emitting('own'));
    observe(OpenFeature.getClient('own'));
    main.events.emit(ProviderEvents.Error);
    expect(logs.map(({ attributes }) => attributes[NAME])).toEqual(['own']);
  });

  test('stopping ends the events and the gauge', async () => {
    const delta = new Scraper(AggregationTemporality.DELTA);
    const { logs } = startTelemetry({ readers: [delta] });
    observe(OpenFeature)();
    await OpenFeature.setProviderAndWait(emitting('acme'));
    expect(logs).toEqual([]);
    expect(await delta.series()).toEqual([]);
    expect(OpenFeature.getHandlers(ProviderEvents.Ready)).toEqual([]);
  });

  test('changed keys are bounded, exclusions hold, and given providers are used', async () => {
    const { providers, logs, everything } = createTelemetry();
    const provider = emitting('acme');
    observe(OpenFeature, { ...providers, excludeAttributes: ['error.message', DOMAIN] });
    await OpenFeature.setProviderAndWait('tenant-7', provider);
    provider.events.emit(ProviderEvents.ConfigurationChanged, { flagsChanged: Array(10_000).fill('flag') });
    provider.events.emit(ProviderEvents.Error, { message: 'token hunter2 refused' });

    expect(logs[1].attributes['feature_flag.provider.flags_changed']).toHaveLength(128);
    expect(await everything()).toContain(READY);
    expect(await everything()).not.toMatch(/hunter2|tenant-7/);
  });

  test('an event belongs to no trace, though its provider started inside a request', async () => {
    const { request, logs } = startTelemetry();
    observe(OpenFeature);
    const provider = emitting('acme');
    await request(async () => {
      await OpenFeature.setProviderAndWait(provider);
      provider.events.emit(ProviderEvents.ConfigurationChanged);
    });
    expect(logs.map(({ spanContext, body }) => [spanContext, body])).toEqual([
      [undefined, 'acme: ready'],
      [undefined, 'acme: configuration_changed'],
    ]);
  });

  test.each([
    [{ excludeAttributes: ['feature_flag.key'] }, 'secret-flag'],
    [{ eventMutator: ({ attributes }) => void (attributes[DOMAIN] = undefined) }, 'tenant-7'],
    [{ eventMutator: throwing(new Error('boom')) }, 'tenant-7'],
  ])('%o keeps %s out of the events and the metrics', async (options, secret) => {
    const { everything } = startTelemetry();
    const provider = emitting('acme');
    observe(OpenFeature, options);
    await OpenFeature.setProviderAndWait('tenant-7', provider);
    provider.events.emit(ProviderEvents.ConfigurationChanged, { flagsChanged: ['secret-flag'] });
    provider.events.emit(ProviderEvents.Error, { message: 'cannot parse secret-flag' });
    expect(await everything()).toMatch(/configuration_changed.*provider\.ready/);
    expect(await everything()).not.toContain(secret);
  });

  test('a broken logger provider costs neither the provider nor the metrics', async () => {
    const telemetry = startTelemetry();
    const logger = memoryLogger();
    observe(OpenFeature.setLogger(logger), { loggerProvider: { getLogger: throwing(new Error('boom')) } });
    await OpenFeature.setProviderAndWait(emitting('acme'));
    expect(await telemetry.series()).toMatchObject([{ value: 1 }, { value: 1 }]);
    expect(logger.lines.filter(([level]) => level === 'error')).toEqual([]);
    expect(sdkWarnings).toEqual(['observeProviderEvents: emitting the event failed']);
  });
});

test('on the web, a context change is reconciling and then context_changed', async () => {
  const { logs } = startTelemetry();
  observe(web.OpenFeature);
  await web.OpenFeature.setProviderAndWait({ ...providerOf({}), onContextChange: async () => {} });
  await web.OpenFeature.setContext({ targetingKey: 'ann' });
  expect(logs.map(({ attributes }) => attributes[EVENT])).toEqual(['ready', 'reconciling', 'context_changed']);
});

test('a wrong source or option throws', () => {
  expect(() => observeProviderEvents(providerOf({}))).toThrow('source must be OpenFeature or a client');
  expect(() => observeProviderEvents(server.OpenFeature, { meterProvider: 1 })).toThrow('option "meterProvider"');
});

describe.each(['OpenFeature', 'a client'])('when %s is observed and a change of context fails', (kind) => {
  async function messageUnder(options) {
    const { logs } = startTelemetry();
    observe(kind === 'a client' ? web.OpenFeature.getClient() : web.OpenFeature.setLogger(memoryLogger()), options);
    const onContextChange = async (old, { targetingKey, email }) => {
      throw new Error(`no flags for ${targetingKey} (${email}, was ${old.email})`);
    };
    await web.OpenFeature.setProviderAndWait({ ...providerOf({}), onContextChange }, { email: 'old@example.test' });
    await web.OpenFeature.setContext({ targetingKey: 'ann-1984', email: 'new@example.test' });
    expect(logs.at(-1).attributes[EVENT]).toBe('error');
    return logs.at(-1).attributes['error.message'];
  }

  test('the message quotes no field of either context', async () => {
    expect(await messageUnder({})).toContain('no flags for … was …');
  });

  test.each([[{ mapContextId: () => 'hashed' }], [{ excludeAttributes: ['feature_flag.context.id'] }]])(
    'the message is withheld under %o',
    async (options) => expect(await messageUnder(options)).toBeUndefined(),
  );
});

test('a filter gives one warning, at construction', () => {
  observe(server.OpenFeature, { filter: () => false });
  expect(sdkWarnings).toEqual(['observeProviderEvents: filter cannot apply here, only to evaluations']);
});

test('with no meter provider, a test that runs all its fake timers ends, and the next event finds the provider', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  observe(server.OpenFeature);
  vi.runAllTimers();
  expect(vi.getTimerCount()).toBe(0);

  const telemetry = startTelemetry();
  await server.OpenFeature.setProviderAndWait(providerOf({}, 'acme'));
  expect(await gaugeOf(telemetry)).toEqual({ acme: 1 });
});
