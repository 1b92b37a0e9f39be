import { describe, test } from 'vitest';
import { counter, expectAccepted, expectPasses, expectResults, histogram } from './promtool.js';

const RULES = 'examples/prometheus/flags.rules.yml';

/** Checks all that has ever fired. Each alert is `[name, key, variant]`. */
function expectAlerts(series, alerts) {
  const names = ['alertname', 'feature_flag_key', 'feature_flag_result_variant'];
  const fired = `max by (${names}) (max_over_time(ALERTS{alertstate="firing", alertname!="FlagWatchNotWorking"}[1d]))`;
  const results = alerts.map((values) => [Object.fromEntries(values.map((value, index) => [names[index], value])), 1]);
  expectResults(series, [[fired, 39, results]], { rules: [RULES] });
}

const each = (gainIn, length = 40) => Array.from({ length }, (_, minute) => gainIn(minute));

test('thresholds, labels and summaries', () => expectPasses('test/backends/alerts.test.yml'));

test('the rules pass promtool’s lint', () => expectAccepted('check', 'rules', '--lint-fatal', RULES));

describe('the alerts on the gauges of watch', () => {
  const scanned = (values) => ({
    series: 'feature_flag_rollout_last_scan_timestamp_seconds{instance="watch"}',
    values,
  });
  const verdict = (key, labels, values) => ({
    series: `feature_flag_rollout_verdict{job="shop",feature_flag_key="${key}",feature_flag_result_variant="new",${labels}}`,
    values,
  });
  const firing = (name) => `count(ALERTS{alertname="${name}", alertstate="firing"})`;
  const ONE = [[{}, 1]];

  test('FlagVariantWorse is one alert whatever its reason, and ends with the verdict', () => {
    const series = [
      verdict('a', 'verdict="worse",reason="time"', '_ 1 1 stale'),
      verdict('a', 'verdict="worse",reason="errors"', '_ _ 1 1 stale'),
      verdict('b', 'verdict="undecided",reason="leaning"', '1x5'),
    ];
    const checks = [[], ONE, ONE, ONE, []].map((results, minute) => [firing('FlagVariantWorse'), minute, results]);
    expectResults(series, checks, { rules: [RULES] });
  });

  test.each(['feature_flag_key="a",reason="unreadable"', 'reason="stopped"'])(
    'FlagNotJudged fires after ten minutes of {%s}',
    (labels) => {
      const series = [{ series: `feature_flag_rollout_not_judged{${labels}}`, values: '1x12 stale' }];
      const checks = [
        [9, []],
        [11, ONE],
        [14, []],
      ].map((check) => [firing('FlagNotJudged'), ...check]);
      expectResults(series, checks, { rules: [RULES] });
    },
  );

  test.each([
    { watch: 'scans each minute', values: '0+60x20', results: [] },
    { watch: 'has no new scan', values: '0+60x10 600x10', results: ONE },
    { watch: 'is gone', values: '0+60x10 stale', results: ONE },
  ])('FlagWatchNotWorking, where watch $watch', ({ values, results }) => {
    const checks = [
      [firing('FlagWatchNotWorking'), 11, []],
      [firing('FlagWatchNotWorking'), 16, results],
    ];
    expectResults([scanned(values)], checks, { rules: [RULES] });
  });
});

describe('FlagNotFound', () => {
  const key = { feature_flag_key: 'a' };
  const missed = (gains) =>
    counter('feature_flag_evaluation_error_total', { ...key, error_type: 'flag_not_found' }, gains);
  const found = (gains) => counter('feature_flag_evaluation_success_total', key, gains);
  const burst = each((minute) => (minute === 5 ? 50 : 0));

  test('fires for misses that all came before the first sample', () =>
    expectAlerts([missed(burst)], [['FlagNotFound', 'a']]));

  test('fires for a flag that was deleted', () =>
    expectAlerts(
      [found(each((minute) => +(minute < 10))), missed(each((minute) => +(minute >= 10)))],
      [['FlagNotFound', 'a']],
    ));

  test('is quiet if the flag was missed only while the provider started', () =>
    expectAlerts([missed(burst), found(each((minute) => +(minute >= 5)))], []));

  test('ends an hour after the last miss, and a gap in the data does not bring it back', () => {
    const [series] = missed(each(() => 0).with(0, 50));
    const firing = 'count(max_over_time(ALERTS{alertname="FlagNotFound"}[2h]))';
    expectResults([{ ...series, values: '50x90 _x30 50x90' }], [[firing, 200, []]], {
      rules: [RULES],
    });
  });
});

test('FlagEvaluationsFailing sees processes that each export once', () => {
  const series = each((minute) => {
    const labels = { feature_flag_key: 'a', instance: `process-${minute}` };
    const gains = each((at) => +(at === minute), minute + 1);
    return [
      ...counter('feature_flag_evaluation_requests_total', labels, gains),
      ...counter('feature_flag_evaluation_error_total', { ...labels, error_type: 'general' }, gains),
    ];
  });
  expectAlerts(series, [['FlagEvaluationsFailing', 'a']]);
});

test.each([
  {
    failing: 'two, three minutes apart',
    perMinute: 2,
    failuresIn: (minute) => +(minute === 10 || minute === 13),
    pages: false,
  },
  { failing: 'one in every four minutes', perMinute: 2, failuresIn: (minute) => +(minute % 4 === 0), pages: false },
  { failing: 'all', perMinute: 2, failuresIn: () => 2, pages: true },
  { failing: 'half', perMinute: 2, failuresIn: () => 1, pages: true },
  { failing: 'all', perMinute: 0.5, failuresIn: () => 0.5, pages: true },
])(
  'at $perMinute evaluations a minute, of which $failing fail, FlagEvaluationsFailing pages: $pages',
  ({ perMinute, failuresIn, pages }) => {
    const key = { feature_flag_key: 'a' };
    const series = [
      counter(
        'feature_flag_evaluation_requests_total',
        key,
        each(() => perMinute),
      ),
      counter('feature_flag_evaluation_error_total', { ...key, error_type: 'general' }, each(failuresIn)),
    ];
    expectAlerts(series, pages ? [['FlagEvaluationsFailing', 'a']] : []);
  },
);

test.each(['', '_seconds'])('with the unit "%s", FlagEvaluationsSlow fires for a provider that takes 200 ms', (unit) =>
  expectAlerts(
    [
      histogram(
        `feature_flag_evaluation_duration${unit}`,
        {},
        each(() => [0.2]),
      ),
    ],
    [['FlagEvaluationsSlow']],
  ),
);
