// The documented PromQL and the dashboard's, over histories that a live run is too short for.
import { describe, expect, test } from 'vitest';
import { ENVIRONMENT } from '../../examples/grafana/queries.js';
import { adapted, marks, promql } from './documented.js';
import { counter, expectResults, histogram, requests, variant, withLabel } from './promtool.js';

const KEY = 'feature_flag_key';
const VARIANT = 'feature_flag_result_variant';
const SHOP = 'job="shop"';
const by = (label, values, more = {}) =>
  Object.entries(values).map(([name, value]) => [{ ...more, [label]: name }, value]);

/** The same traffic in each minute for which `isBusy` holds. Where names have no unit, the event counters have no `_total`. */
function history(unit, isBusy, length) {
  const each = (gain, none) => Array.from({ length }, (_, minute) => (isBusy(minute) ? gain : none));
  const count = (name, labels, gain) =>
    counter(`feature_flag_${name}${unit || !name.endsWith('_events') ? '_total' : ''}`, labels, each(gain, 0));
  const measured = (key, name, count, options) =>
    variant(unit, key, name, (minute) => (isBusy(minute) ? requests(count, options) : []), length);
  return [
    measured('fib-algorithm', 'slow', 20, { failing: 10, seconds: 0.7 }),
    measured('fib-algorithm', 'fast', 60),
    ...Object.entries({ 'fib-algorithm': 'worse', calm: 'fine', young: 'undecided' }).map(([key, verdict]) => ({
      series: `feature_flag_rollout_verdict{job="shop",instance="watch",${KEY}="${key}",${VARIANT}="new",verdict="${verdict}"}`,
      values: `1x${length}`,
    })),
    count('evaluation_success', { [KEY]: 'fib-algorithm', [VARIANT]: 'slow' }, 20),
    count('evaluation_success', { [KEY]: 'fib-algorithm', [VARIANT]: 'fast' }, 60),
    count('evaluation_requests', { [KEY]: 'gone' }, 50),
    count('evaluation_error', { [KEY]: 'gone', error_type: 'flag_not_found' }, 50),
    counter('feature_flag_tracking_events_total', { feature_flag_tracking_name: 'paid' }, each(3, 0)),
    count(
      'provider_events',
      { feature_flag_provider_name: 'p', feature_flag_provider_event: 'configuration_changed' },
      1,
    ),
    histogram(`feature_flag_evaluation_duration${unit}`, { feature_flag_provider_name: 'p' }, each([0.2], [])),
    [{ series: 'feature_flag_provider_ready{job="shop",instance="a"}', values: `1x${length}` }],
    counter('feature_flag_request_active', { [KEY]: 'fib-algorithm', [VARIANT]: 'slow' }, each(0, 0).with(0, 3)),
  ];
}

/** `short` and `long` are the busy minutes in five minutes and in an hour. */
function expectedOf(short, long) {
  const rank = (key, verdict, value) => [{ job: 'shop', [KEY]: key, [VARIANT]: 'new', verdict }, value];
  const split = by(VARIANT, { slow: 0.25, fast: 0.75 });
  const errorRates = by(VARIANT, { slow: 0.5, fast: 0 });
  const p95 = by(VARIANT, { slow: 0.7375, fast: 0.04875 });
  const counts = by(VARIANT, { slow: 20 * short, fast: 60 * short });
  const missing = by(KEY, { gone: 50 * long });
  return {
    'Latency by variant': p95,
    'Error rate by variant': errorRates,
    'Provider health': by('instance', { a: 1 }),
    'p99 evaluation time': by('feature_flag_provider_name', { p: 0.2485 }),
    'Conversions by name': by('feature_flag_tracking_name', { paid: 3 * long }),
    'Requests by variant': counts,
    'Panel: Flags to blame': [
      rank('fib-algorithm', 'worse', 2),
      rank('young', 'undecided', 1),
      rank('calm', 'fine', 0),
    ],
    'Panel: Missing flags in the last hour': missing,
    'Panel: Evaluations in 5 minutes': by(KEY, { gone: 50 * short }),
    'Panel: Failed evaluations in 5 minutes': by(KEY, { gone: 50 * short }, { error_type: 'flag_not_found' }),
    'Panel: Provider ready': by('instance', { a: 1 }),
    'Panel: Variant split': split,
    'Panel: Configuration changes in 5 minutes': by('feature_flag_provider_name', { p: short }),
    'Panel: Mean latency of the successes': by(VARIANT, { slow: 0.7, fast: 0.04 }),
    'Panel: p95 latency, once the flag is split': p95,
    'Panel: Error rate': errorRates,
    'Panel: Requests in 5 minutes': counts,
    'Panel: Open requests': by(VARIANT, { slow: 3 }),
  };
}

/** `expected` has the results of every query, by its title. */
function expectAnswers(series, minutes, expected, adaptations) {
  expect(Object.keys(expected).sort()).toEqual(Object.keys(promql).sort());
  const checksOf = (title) =>
    minutes.map((minute) => [`round((${adapted(title, adaptations)}) * 1e6) / 1e6`, minute, expected[title]]);
  expectResults(series, Object.keys(promql).flatMap(checksOf));
}

const steady = () => true;
const burst = (minute) => minute === 68;

describe.each(['', '_seconds'])('with the unit "%s" and an export each minute, every query is right', (unit) => {
  test('in steady traffic', () =>
    expectAnswers(history(unit, steady, 72), [70, 70.5], expectedOf(5, 60), { service: SHOP, unit }));

  test('for a burst that came before the first sample', () =>
    expectAnswers(history(unit, burst, 72), [68, 70.5], expectedOf(1, 1), { service: SHOP, unit }));
});

test.each(ENVIRONMENT)('no query mixes two values of %s', (label) => {
  const places = [
    { place: 'production', isBusy: steady, expected: expectedOf(5, 60) },
    { place: 'staging', isBusy: burst, expected: expectedOf(1, 1) },
  ];
  const series = places.map(({ place, isBusy }) => withLabel(history('', isBusy, 72).flat(), label, place));
  const placed = (title, { place, expected }) =>
    expected[title].map(([labels, value]) => [{ ...labels, [label]: place }, value]);
  // The dashboard has lines for each environment, and the docs match one.
  function resultsOf(title) {
    if (title.startsWith('Panel')) return places.flatMap((place) => placed(title, place));
    return places[0].expected[title];
  }
  const expected = Object.fromEntries(Object.keys(promql).map((title) => [title, resultsOf(title)]));
  expectAnswers(series, [70.5], expected, { service: `${SHOP}, ${label}="production"`, unit: '' });
});

test('the queries show which variant is new, and that its rollback has worked', () => {
  const isRolledOut = (minute) => minute >= 10 && minute < 30;
  const series = [
    variant('', 'fib-algorithm', 'fast', (minute) => requests(isRolledOut(minute) ? 50 : 100)),
    variant('', 'fib-algorithm', 'slow', (minute) => (isRolledOut(minute) ? requests(50, { failing: 25 }) : [])),
  ];
  const checksAt = (minute, counts, errorRates) => [
    [adapted('Requests by variant', { service: SHOP, unit: '' }), minute, by(VARIANT, counts)],
    [adapted('Error rate by variant', { service: SHOP, unit: '' }), minute, by(VARIANT, errorRates)],
  ];
  const before = checksAt(9, { fast: 500 }, { fast: 0 });
  const during = checksAt(25, { fast: 250, slow: 250 }, { fast: 0, slow: 0.5 });
  const after = checksAt(35, { fast: 500, slow: 0 }, { fast: 0 });
  expectResults(series, [...before, ...during, ...after]);
});

test.each(['_total', ''])('the dashboard marks a change of the split, and of a counter that ends in "%s"', (suffix) => {
  const served = (name, before, after) =>
    variant('', 'fib-algorithm', name, (minute) => requests(minute < 10 ? before : after));
  const event = { feature_flag_provider_name: 'p', feature_flag_provider_event: 'configuration_changed' };
  const changes = Array.from({ length: 40 }, (_, minute) => +(minute === 10 || minute === 20));
  const series = [
    served('fast', 100, 40),
    served('slow', 0, 60),
    counter(`feature_flag_provider_events${suffix}`, event, changes),
  ];

  const checksOf = (name, minutes, results) =>
    Array.from({ length: 30 }, (_, minute) => [`sgn(${marks[name]})`, minute, minutes.includes(minute) ? results : []]);
  const checks = [
    ...checksOf('Split of the flag changed', [10, 11, 12], by(VARIANT, { slow: 1 })),
    ...checksOf('Provider configuration changed', [10, 20], by('feature_flag_provider_name', { p: 1 })),
  ];
  expect(Object.keys(marks)).toHaveLength(2);
  expectResults(series, checks);
});
