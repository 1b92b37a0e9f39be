// How many series the request metrics have, and what goes first past their bound.
import { SpanStatusCode } from '@opentelemetry/api';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, memoryLogger, repeat } from '../support/flags.js';
import { inSpan, OUTCOME, REQUEST_DURATION, REQUEST_ENDED, startTelemetry } from '../support/telemetry.js';

const ROUTE = 'http.route';
const KEY = 'feature_flag.key';
const VARIANT = 'feature_flag.result.variant';
const NAMES_FLAGS = [['warn', expect.stringContaining('the option "flags"')]];

/** One request for each route, variant and error type, which reads every flag. The failures come last. */
async function serve({ flags, split = flags, routes, errorTypes = ['500'], limits = [], spanAttributes, users = 1 }) {
  const instrumentName = spanAttributes ? REQUEST_DURATION : REQUEST_ENDED;
  const views = limits.map((limit, index) => ({
    instrumentName,
    name: index > 0 ? 'second' : undefined,
    aggregationCardinalityLimit: limit,
  }));
  const { series, scraper } = startTelemetry({ views });
  const logger = memoryLogger();
  const hook = new TelemetryHook({ signals: [], requests: { spanAttributes } }, logger);
  const client = clientOf(({ variant }) => ({ value: 1, variant }), [hook]);
  const request = (side, route, errorType, user) =>
    inSpan('GET', async (span) => {
      await repeat(flags, (flag) =>
        client.getNumberValue(`flag-${flag}`, 0, { variant: flag < split ? `v${side}` : 'v0', targetingKey: user }),
      );
      span.setAttributes({ [ROUTE]: `/${route}`, 'error.type': errorType });
      if (errorType) span.setStatus({ code: SpanStatusCode.ERROR });
    });
  // The last of these splits the flags.
  await inSpan('GET', () => repeat(split, (flag) => client.getNumberValue(`flag-${flag}`, 0, { variant: 'v1' })));
  for (const errorType of [undefined, ...errorTypes])
    await repeat(users * routes * 2, (id) => request(id % 2, (id >> 1) % routes, errorType, `user-${id}`));
  const all = (await series(instrumentName)).filter(({ labels }) => ROUTE in labels);
  return { all, everySeries: await series(), scraper, warnings: logger.lines };
}

/** The totals of the series that have these labels in common. */
function totalsBy(all, ...names) {
  const totals = new Map();
  for (const { labels, value } of all) {
    const id = names.map((name) => labels[name]).join();
    totals.set(id, (totals.get(id) ?? 0) + (value.count ?? value));
  }
  return [...totals.values()];
}
const routesOf = (all) => new Set(all.map(({ labels }) => labels[ROUTE]));
/** Prometheus has a series for each bucket, for the sum and for the count. */
const scraped = (all) =>
  all.reduce((total, { value }) => total + (value.buckets ? value.buckets.counts.length + 2 : 1), 0);

test.each([
  { split: 5, routes: 20, atMost: 2700 },
  { split: 20, routes: 50, atMost: 12_000 },
])('100 flags, $split of them split, on $routes routes, have at most $atMost series', async ({ atMost, ...size }) => {
  const { all, everySeries, warnings } = await serve({ flags: 100, users: 2, ...size });
  expect(scraped(everySeries)).toBeLessThanOrEqual(atMost);
  expect(everySeries.filter(({ labels }) => labels[KEY] === 'flag-99')).toHaveLength(4);
  expect({ routes: routesOf(all).size, warnings }).toEqual({ routes: size.routes, warnings: [] });
});

test.each([undefined, [ROUTE]])(
  'the SDK’s default limit drops none of 4,000 series, and they have one meter, under spanAttributes: %j',
  async (spanAttributes) => {
    const { all, scraper, warnings } = await serve({ flags: 50, routes: 20, spanAttributes });
    expect({ series: all.length, routes: routesOf(all).size, warnings }).toEqual({
      series: 4000,
      routes: 20,
      warnings: [],
    });
    expect((await scraper.collect()).resourceMetrics.scopeMetrics).toHaveLength(1);
  },
);

test.each([
  { flags: 5, routes: 20, types: 1, limits: [200] },
  { flags: 5, routes: 20, types: 1, limits: [200, 10_000] },
  { flags: 5, routes: 20, types: 1, limits: [200], spanAttributes: [ROUTE] },
  { flags: 20, routes: 4, types: 60, limits: [1000] },
  { flags: 100, routes: 100, types: 1 },
])(
  'past the bound, with %j, detail goes, and the requests and failures of each variant are exact',
  async ({ types, ...size }) => {
    const errorTypes = Array.from({ length: types }, (_, id) => `e${id}`);
    const { all, everySeries, warnings } = await serve({ ...size, errorTypes });
    const failures = all.filter(({ labels }) =>
      size.spanAttributes ? 'error.type' in labels : labels[OUTCOME] === 'failed',
    );
    expect(totalsBy(all, KEY, VARIANT)).toEqual(Array(size.flags * 2).fill(size.routes * (types + 1)));
    expect(totalsBy(failures, KEY, VARIANT)).toEqual(Array(size.flags * 2).fill(size.routes * types));
    expect(everySeries.filter(({ labels }) => !labels[KEY])).toEqual([]);
    expect(warnings).toEqual(NAMES_FLAGS);
  },
);

test('past the bound, a route is kept for both variants and for failures, or for none', async () => {
  const { all } = await serve({ flags: 5, routes: 20, limits: [500] });
  const labelled = all.filter(({ labels }) => labels[ROUTE] !== '_OTHER');
  expect(new Set(totalsBy(labelled, KEY, ROUTE))).toEqual(new Set([4]));
  expect(routesOf(all)).toContain('_OTHER');
});
