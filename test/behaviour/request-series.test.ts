// The request histogram under the metrics SDK's limit of 2,000 series between two collections.
import { SpanStatusCode } from '@opentelemetry/api';
import { FlagSpanProcessor, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, memoryLogger, ON, repeat } from '../support/flags.js';
import { createTelemetry, inSpan, REQUEST_DURATION, sdkWarnings, startTelemetry, sum } from '../support/telemetry.js';

const ROUTE = 'http.route';
const KEY = 'feature_flag.key';
const VARIANT = 'feature_flag.result.variant';
const NAMES_FLAGS = [['warn', expect.stringContaining('the option "flags"')]];

/** One request for each route, variant and error type, in which every flag has that variant. The failures come last. */
async function serve({
  flags,
  routes,
  variants = 2,
  errorTypes = ['500'],
  limit,
  secondLimit,
  spanAttributes = [ROUTE],
}) {
  const views = limit ? [{ instrumentName: REQUEST_DURATION, aggregationCardinalityLimit: limit }] : [];
  if (secondLimit)
    views.push({ instrumentName: REQUEST_DURATION, name: 'second', aggregationCardinalityLimit: secondLimit });
  const { series } = startTelemetry({ views });
  const logger = memoryLogger();
  const hook = new TelemetryHook({ signals: [], requests: { spanAttributes } }, logger);
  const client = clientOf(({ variant }) => ({ value: 1, variant }), [hook]);
  for (const errorType of [undefined, ...errorTypes]) {
    await repeat(routes * variants, (id) =>
      inSpan('GET', async (span) => {
        await repeat(flags, (flag) => client.getNumberValue(`flag-${flag}`, 0, { variant: `v${id % variants}` }));
        span.setAttributes({ [ROUTE]: `/${Math.floor(id / variants)}`, 'error.type': errorType });
        if (errorType) span.setStatus({ code: SpanStatusCode.ERROR });
      }),
    );
    // A cumulative reader keeps more series than the limit, if they come in different collections.
    if (spanAttributes.length === 0) await series();
  }
  return { all: await series(REQUEST_DURATION), warnings: logger.lines };
}

/** The totals of the series that have these labels in common. */
function totalsBy(all, ...names) {
  const totals = new Map();
  for (const { labels, value } of all) {
    const id = names.map((name) => labels[name]).join();
    totals.set(id, (totals.get(id) ?? 0) + value.count);
  }
  return [...totals.values()];
}
const routesOf = (all) => new Set(all.map(({ labels }) => labels[ROUTE]));

test('with 50 flags on 20 routes, every outcome is counted, and a route is kept for failures as for successes', async () => {
  const { all, warnings } = await serve({ flags: 50, routes: 20 });
  expect(totalsBy(all, KEY, VARIANT, 'error.type')).toEqual(Array(50 * 2 * 2).fill(20));
  const labelled = all.filter(({ labels }) => labels[ROUTE] !== '_OTHER');
  expect(totalsBy(labelled, KEY, ROUTE)).toEqual(Array(400).fill(4));
  expect(warnings).toEqual(NAMES_FLAGS);
});

test('with many error types, the routes fold before the SDK overflows', async () => {
  const { all, warnings } = await serve({ flags: 20, routes: 20, errorTypes: ['500', '502', '503', 'aborted'] });
  expect(totalsBy(all, KEY, VARIANT, 'error.type')).toEqual(Array(20 * 2 * 5).fill(20));
  expect(all.length).toBeLessThan(2000);
  expect(warnings).toEqual(NAMES_FLAGS);
});

test.each([
  ['20 flags on 20 routes', { flags: 20, routes: 20 }],
  ['50 flags on 20 routes, under a View with a higher limit,', { flags: 50, routes: 20, limit: 5000 }],
  ['100 flags on 20 routes, under a View with no limit,', { flags: 100, routes: 20, limit: Infinity }],
])('%s keep every route, with no warning', async (_name, size) => {
  const { all, warnings } = await serve(size);
  expect({ series: all.length, routes: routesOf(all).size, warnings }).toEqual({
    series: size.flags * 20 * 4,
    routes: 20,
    warnings: [],
  });
});

test('under a View with a lower limit, the bounds shrink', async () => {
  const { all } = await serve({ flags: 5, routes: 20, limit: 200 });
  expect(totalsBy(all, KEY, VARIANT, 'error.type')).toEqual(Array(5 * 2 * 2).fill(20));
});

test('outcomes that alone can fill the SDK are warned of', async () => {
  const { warnings } = await serve({ flags: 10, routes: 1, variants: 5, limit: 100, spanAttributes: [] });
  expect(warnings).toEqual(NAMES_FLAGS);
});

test('series with a route and without one, from two tracer providers, are warned of when they fill the SDK together', async () => {
  startTelemetry({ views: [{ instrumentName: REQUEST_DURATION, aggregationCardinalityLimit: 100 }] });
  const client = clientOf(() => ON, [new TelemetryHook({ maxFlagsPerSpan: 100, signals: ['spanAttribute'] })]);
  const request = (spanAttributes, flags) =>
    createTelemetry({ spanProcessors: [new FlagSpanProcessor({ spanAttributes })] }).request((span) => {
      span.setAttribute(ROUTE, '/');
      return repeat(flags, (flag) => client.getBooleanValue(`flag-${flag}`, false));
    });
  await request([ROUTE], 20);
  await request([], 79);
  expect(sdkWarnings).toEqual([]);
  await request([], 80);
  expect(sdkWarnings).toEqual([expect.stringContaining('the option "flags"')]);
});

test.each([
  { flags: 50, routes: 8, types: 6 },
  { flags: 20, routes: 4, types: 60 },
  { flags: 200, routes: 4, types: 6, fillsCohorts: true },
  { flags: 400, routes: 1, types: 3, spanAttributes: ['absent'], fillsCohorts: true },
])(
  'with $flags flags on $routes routes and $types types of failure, the counts by variant are exact',
  async ({ types, fillsCohorts, ...size }) => {
    const { all, warnings } = await serve({ ...size, errorTypes: Array.from({ length: types }, (_, id) => `e${id}`) });
    const failures = all.filter(({ labels }) => 'error.type' in labels);
    expect(totalsBy(all, KEY, VARIANT)).toEqual(Array(size.flags * 2).fill(size.routes * (types + 1)));
    expect(totalsBy(failures, KEY, VARIANT)).toEqual(Array(size.flags * 2).fill(size.routes * types));
    const withoutType = failures.filter(({ labels }) => labels['error.type'] === '_OTHER');
    expect(routesOf(withoutType)).toEqual(new Set([size.spanAttributes ? undefined : '_OTHER']));
    const ofCohorts = fillsCohorts ? [['warn', expect.stringContaining('cohort counters')]] : [];
    expect(warnings).toEqual([...ofCohorts, ...NAMES_FLAGS]);
  },
);

test('a failure loses its type, and keeps its variant, where each type would be one series too many', async () => {
  const errorTypes = Array.from({ length: 20 }, (_, id) => `e${id}`);
  const { all } = await serve({ flags: 5, routes: 1, errorTypes, limit: 20, spanAttributes: [] });
  const folded = all.filter(({ labels }) => labels['error.type'] === '_OTHER');
  expect({ series: all.length, folded: sum(folded), byVariant: totalsBy(all, KEY, VARIANT) }).toEqual({
    series: 20,
    folded: 200,
    byVariant: Array(10).fill(21),
  });
});

test('of two Views, the lower limit counts', async () => {
  const { warnings } = await serve({ flags: 10, routes: 10, limit: 100, secondLimit: 10_000 });
  expect(warnings).toEqual(NAMES_FLAGS);
});
