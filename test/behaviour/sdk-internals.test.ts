// Each private field that the package reads, on the installed SDK. The version matrix runs this on every supported one.
import { expect, test } from 'vitest';
import { createTelemetry, Scraper } from '../support/telemetry.js';

test('the SDK’s private fields are where src/sdks/sdk-internals.ts looks for them', () => {
  const { tracerProvider, loggerProvider, meterProvider } = createTelemetry().providers;
  const span = tracerProvider.getTracer('app').startSpan('request');
  expect(span).toMatchObject({ _spanLimits: { eventCountLimit: 128, attributeCountLimit: 128 }, events: [] });
  const { resource } = meterProvider.getMeter('app')._meterSharedState._meterProviderSharedState;
  expect(resource.getRawAttributes()).toContainEqual(['service.instance.id', 'test']);
  for (const name of ['app', 'other']) {
    expect(tracerProvider.getTracer(name)._spanProcessor).toBe(tracerProvider._activeSpanProcessor);
    expect(tracerProvider.getTracer(name).instrumentationScope.name).toBe(name);
  }
  expect(tracerProvider._activeSpanProcessor._spanProcessors).toHaveLength(1);
  expect(loggerProvider._sharedState.activeProcessor.processors).toHaveLength(1);
  expect(loggerProvider._sharedState.processors).toHaveLength(1);
});

test('a histogram has its limit on series there too, from a View or from each reader', () => {
  const storageOf = (config) =>
    createTelemetry(config).providers.meterProvider.getMeter('app').createHistogram('h')._writableMetricStorage;
  const view = { instrumentName: 'h', aggregationCardinalityLimit: 5000 };
  expect(storageOf({ views: [view] })._aggregationCardinalityLimit).toBe(5000);
  expect(storageOf({ readers: [new Scraper()] })._backingStorages).toMatchObject(
    Array(2).fill({ _aggregationCardinalityLimit: 2000, _deltaMetricStorage: { _cardinalityLimit: 1999 } }),
  );
});
