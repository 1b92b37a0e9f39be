// Each private field that the package reads, on the installed SDK. The version matrix runs this on every supported one.
import { expect, test } from 'vitest';
import { createTelemetry } from '../support/telemetry.js';

test('the SDK’s private fields are where src/sdks/sdk-internals.ts looks for them', () => {
  const { tracerProvider, loggerProvider, meterProvider } = createTelemetry().providers;
  const span = tracerProvider.getTracer('app').startSpan('request');
  expect([span._spanLimits.eventCountLimit, span.events]).toEqual([128, []]);
  expect(meterProvider.getMeter('app')).toHaveProperty('_meterSharedState');
  expect(tracerProvider._activeSpanProcessor._spanProcessors).toHaveLength(1);
  expect(loggerProvider._sharedState.activeProcessor.processors).toHaveLength(1);
  expect(loggerProvider._sharedState.processors).toHaveLength(1);
});
