// Bounds on memory, which no export shows. So these tests hold the source's own classes.
import { describe, expect, test } from 'vitest';
import { SeriesCache } from '../../src/support/series-cache.js';
import { RequestSeries } from '../../src/requests/metrics/series.js';
import { seriesLimitsOf } from '../../src/sdks/sdk-internals.js';
import { createTelemetry } from '../support/telemetry.js';

describe('SeriesCache', () => {
  function start() {
    const cache = new SeriesCache(() => ({}));
    const usual = { key: 'a', provider: 'p', variant: 'on', failed: false, cause: 'static', extras: [] };
    return (changes = {}) => cache.get({ ...usual, ...changes });
  }

  test.each([
    { key: 'b' },
    { provider: 'q' },
    { variant: 'off' },
    { failed: true },
    { cause: 'split' },
    { extras: [['team', 'a']] },
    { extras: [['team', undefined]] },
  ])('keeps an outcome with %o apart, and remembers both', (changes) => {
    const get = start();
    const [usual, other] = [get(), get(changes)];
    expect(other).not.toBe(usual);
    expect(get()).toBe(usual);
    expect(get(changes)).toBe(other);
  });

  test('is emptied each time that it has 10,000 outcomes', () => {
    const get = start();
    for (const round of [1, 2]) {
      const first = get();
      for (let id = 2; id < 10_000; id++) get({ variant: `${round}-${id}` });
      expect(get()).toBe(first);
      get({ variant: `${round}-last` });
      expect(get()).not.toBe(first);
    }
  });

  test('searches at most 16 outcomes that differ only in their cause', () => {
    const get = start();
    const values = Array.from({ length: 17 }, (_, cause) => get({ cause }));
    expect(values.map((value, cause) => get({ cause }) === value)).toEqual([...Array(16).fill(true), false]);
  });
});

test('the request histogram keeps variants up to five times the SDK’s limit, for failures as for successes', () => {
  const series = new RequestSeries(2);
  const variantOf = (id, more) =>
    series.admit({ 'feature_flag.key': 'a', 'feature_flag.result.variant': id, ...more }, {})[
      'feature_flag.result.variant'
    ];
  const ids = Array.from({ length: 12 }, (_, id) => id);
  for (const more of [{}, { 'error.type': '500' }])
    expect(ids.map((id) => variantOf(id, more))).toEqual([...ids.slice(0, 10), '_OTHER', '_OTHER']);
});

test('the request histogram keeps 20,000 pairs of flag and route, though the SDK has no limit', () => {
  const views = [{ instrumentName: 'any', aggregationCardinalityLimit: Infinity }];
  const unlimited = createTelemetry({ views }).providers.meterProvider;
  const series = new RequestSeries(...seriesLimitsOf(unlimited.getMeter('test').createHistogram('any')));
  const routes = Array.from({ length: 20_001 }, (_, route) => series.admit({}, { route }).route);
  expect(routes.slice(-2)).toEqual([19_999, '_OTHER']);
});
