import { BaggageHook, FlagSpanProcessor, getRequestFlags, TelemetryHook } from 'openfeature-otel-hooks';
import { context, propagation, trace } from '@opentelemetry/api';
import { expect, onTestFinished, test } from 'vitest';
import { ALL_SIGNALS, clientOf, memoryLogger, ON, throwing } from '../support/flags.js';
import { sdkWarnings, startTelemetry } from '../support/telemetry.js';

const API = Symbol.for('opentelemetry.js.api.1');

test('what an older API has registered is used, though the app’s API ignores it', async () => {
  const meterProvider = { getMeter: throwing(new Error('boom')) };
  const { request, logs, totals } = startTelemetry({ spanProcessors: [new FlagSpanProcessor({ meterProvider })] });
  const logger = memoryLogger();
  const client = clientOf({ a: ({ tenant }) => ({ ...ON, variant: tenant }) }, [
    new BaggageHook({ keys: ['tenant'] }),
    new TelemetryHook({ signals: ALL_SIGNALS }, logger),
  ]);
  const registry = globalThis[API];
  onTestFinished(() => {
    globalThis[API] = registry;
  });

  const baggage = propagation.createBaggage({ tenant: { value: 't1' } });
  const span = await context.with(propagation.setBaggage(context.active(), baggage), () =>
    request(async () => {
      // A copy, since API 1.10 makes the version read-only.
      globalThis[API] = { ...registry, version: '1.0.0' };
      expect(trace.getActiveSpan()).toBeUndefined();
      await client.getBooleanValue('a', false);
      expect(getRequestFlags()).toEqual({ a: 't1' });
    }),
  );
  expect(span.attributes).toEqual({ 'flag.evaluation.a': 't1' });
  expect(span.events).toHaveLength(1);
  expect(logs).toHaveLength(1);
  expect((await totals()).requests).toBe(1);
  expect(logger.lines).toEqual([]);
  expect(sdkWarnings).toEqual(['FlagSpanProcessor: recording the request failed']);
});
