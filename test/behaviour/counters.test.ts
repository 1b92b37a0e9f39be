// Counts and durations are held back until a reader collects. These tests are the ways in which that could lose or double one.
import * as web from '@openfeature/web-sdk';
import { context, createContextKey } from '@opentelemetry/api';
import {
  AggregationTemporality,
  AggregationType,
  createAllowListAttributesProcessor,
  InMemoryMetricExporter,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import { MetricsHook, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { clientOf, ON, repeat } from '../support/flags.js';
import { DURATION, REQUESTS, Scraper, seriesOf, startTelemetry, SUCCESS, sum, totalsOf } from '../support/telemetry.js';

/** Evaluates two good flags and a missing one, `rounds` times. */
async function evaluate(hooks, rounds) {
  const client = clientOf({ a: ON, b: { value: false } }, hooks);
  for (let round = 0; round < rounds; round++) {
    await Promise.all(['a', 'b', 'gone'].map((key) => client.getBooleanValue(key, false)));
  }
}
const after = (rounds) => ({ requests: 3 * rounds, success: 2 * rounds, error: rounds, active: 0 });

test('under a View that drops labels', async () => {
  const attributesProcessors = [createAllowListAttributesProcessor(['feature_flag.provider.name'])];
  const { totals, series } = startTelemetry({ views: [{ instrumentName: 'feature_flag.*', attributesProcessors }] });
  const hooks = [new MetricsHook()];
  for (const expected of [10, 20]) {
    await evaluate(hooks, 10);
    expect(await totals()).toEqual(after(expected));
  }
  expect(await series()).toHaveLength(5);
});

test('under a View that drops the gauge whose callback hands the counts over', async () => {
  const { totals } = startTelemetry({
    views: [{ instrumentName: '*.flush', aggregation: { type: AggregationType.DROP } }],
  });
  await evaluate([new MetricsHook()], 10);
  expect(await totals()).toEqual(after(10));
});

test('with a delta reader beside a cumulative one', async () => {
  const delta = new Scraper(AggregationTemporality.DELTA);
  const { totals } = startTelemetry({ readers: [delta] });
  const hooks = [new MetricsHook()];

  await evaluate(hooks, 5);
  expect(await totals()).toEqual(after(5));
  await evaluate(hooks, 7);
  expect(totalsOf(await delta.series())).toEqual(after(12));
  await evaluate(hooks, 3);
  expect(await Promise.all([delta.series().then(totalsOf), totals()])).toEqual([after(3), after(15)]);
  expect(await delta.series()).toEqual([]);
});

test('with two hook instances', async () => {
  const { totals, series } = startTelemetry();
  await evaluate([new MetricsHook(), new TelemetryHook()], 10);
  expect(await totals()).toEqual(after(20));
  expect(sum(await series(DURATION))).toBe(60);
});

test('after forceFlush and after shutdown', async () => {
  const exporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
  const { providers } = startTelemetry({ readers: [new PeriodicExportingMetricReader({ exporter })] });
  const exported = () => totalsOf(seriesOf(exporter.getMetrics().at(-1)));
  const hooks = [new MetricsHook()];

  await evaluate(hooks, 10);
  await providers.meterProvider.forceFlush();
  expect(exported()).toEqual(after(10));
  await evaluate(hooks, 10);
  await providers.meterProvider.shutdown();
  expect(exported()).toEqual(after(20));
});

/** Each user is a label. The web SDK is the quicker one. */
function evaluateTwiceFor(users) {
  let count = 0;
  const client = clientOf({ a: ON }, [new MetricsHook({ attributeMapper: () => ({ user: count >> 1 }) })], web);
  for (; count < 2 * users; count++) client.getBooleanValue('a', false);
}

test('with more label values between two collections than the hook keeps track of', async () => {
  const { totals, series } = startTelemetry();
  evaluateTwiceFor(35_000);
  expect(await totals()).toEqual({ requests: 70_000, success: 70_000, error: 0, active: 0 });
  expect(await series(SUCCESS)).toHaveLength(101);
});

test.each(['1.34', '1.16'])('an object is not serialised for metrics alone, under semconv %s', async (semconv) => {
  const { totals } = startTelemetry();
  let reads = 0;
  await clientOf({ a: { value: { toJSON: () => ++reads } } }, [new TelemetryHook({ semconv })]).getObjectValue('a', {});
  expect({ reads, success: (await totals()).success }).toEqual({ reads: 0, success: 1 });
});

test.each([1, 63, 64, 65, 200])('each reader has every one of %i durations at each collection', async (count) => {
  const delta = new Scraper(AggregationTemporality.DELTA);
  const exporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
  const { series, providers } = startTelemetry({ readers: [delta, new PeriodicExportingMetricReader({ exporter })] });
  const client = clientOf({ a: ON }, [new MetricsHook()]);
  const exported = () => sum(seriesOf(exporter.getMetrics().at(-1)).filter(({ name }) => name === DURATION));
  const steps = [
    async () => sum(await series(DURATION)),
    async () => sum(await delta.series(DURATION)),
    () => providers.meterProvider.forceFlush().then(exported),
    async () => sum(await delta.series(DURATION)),
    () => providers.meterProvider.shutdown().then(exported),
  ];
  const seen = [];
  for (const step of steps) {
    await repeat(count, () => client.getBooleanValue('a', false));
    seen.push((await step()) / count);
  }
  const [cumulative, firstDelta, flushed, secondDelta, atShutdown] = seen;
  expect({ cumulative, firstDelta, flushed, secondDelta, atShutdown }).toEqual({
    cumulative: 1,
    firstDelta: 2,
    flushed: 3,
    secondDelta: 2,
    atShutdown: 5,
  });
});

/** Starts an SDK with a View that keeps the context of each measurement that one instrument is given. */
function watch(instrumentName) {
  const contexts = [];
  const process = (labels, measuredIn) => contexts.push(measuredIn) && labels;
  return { contexts, ...startTelemetry({ views: [{ instrumentName, attributesProcessors: [{ process }] }] }) };
}

test('durations reach the SDK in batches, and none in the context of another request', async () => {
  const { contexts, series } = watch(DURATION);
  const client = clientOf({ a: ON }, [new MetricsHook()]);
  const USER = createContextKey('user');
  await repeat(150, (id) =>
    context.with(context.active().setValue(USER, id), () => client.getBooleanValue('a', false)),
  );
  const beforeCollection = contexts.length;
  await series();
  expect(beforeCollection).toSatisfy((count) => count > 1 && count < 150);
  expect(contexts.map((one) => one.getValue(USER))).toEqual(Array(150).fill(undefined));
});

test('sums are not held without bound if no reader collects', async () => {
  const USERS = 15_000;
  const { contexts, totals } = watch(REQUESTS);
  evaluateTwiceFor(USERS);
  // Each user's first count goes straight through, so any more are sums that were handed over early.
  expect(contexts.length).toBeGreaterThan(USERS);
  expect((await totals()).requests).toBe(2 * USERS);
});

test('a series starts when it was first added to, and not when it is collected', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: 1_000_000 });
  onTestFinished(() => void vi.useRealTimers());
  const { scraper } = startTelemetry();
  await evaluate([new MetricsHook()], 3);
  vi.setSystemTime(1_060_000);
  const { metrics } = (await scraper.collect()).resourceMetrics.scopeMetrics[0];
  const starts = metrics.flatMap(({ dataPoints }) => dataPoints.map(({ startTime }) => startTime[0]));
  expect(new Set(starts)).toEqual(new Set([1000]));
});

test('on another SDK, nothing is held back', async () => {
  const { providers, totals, series } = startTelemetry();
  const meter = providers.meterProvider.getMeter('vendor');
  const methods = ['createCounter', 'createUpDownCounter', 'createHistogram'];
  const foreign = Object.fromEntries(methods.map((name) => [name, meter[name].bind(meter)]));
  await evaluate([new MetricsHook({ meterProvider: { getMeter: () => foreign } })], 5);
  expect({ ...(await totals()), durations: sum(await series(DURATION)) }).toEqual({ ...after(5), durations: 15 });
});
