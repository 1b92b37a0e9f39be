import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { parse } from 'yaml';
import { temporaryFolder } from '../package/app.js';
import {
  counter,
  expectAccepted,
  expectPasses,
  expectResults,
  expectTestPasses,
  histogram,
  requests,
  variant,
  withLabel,
} from './promtool.js';

/** Checks all that has ever fired. Each alert is `[name, key, variant]`. */
function expectAlerts(series, alerts, minutes = 39) {
  const names = ['alertname', 'feature_flag_key', 'feature_flag_result_variant'];
  const fired = `max by (${names}) (max_over_time(ALERTS{alertstate="firing"}[1d]))`;
  const results = alerts.map((values) => [Object.fromEntries(values.map((value, index) => [names[index], value])), 1]);
  expectResults(series, [[fired, minutes, results]], { rules: ['examples/prometheus/alerts.yml'] });
}

const each = (gainIn, length = 40) => Array.from({ length }, (_, minute) => gainIn(minute));
const steady = (count, options) => () => requests(count, options);
const from = (start, requestsIn) => (minute) => (minute < start ? [] : requestsIn(minute));
const once = (requestsIn) => (minute) => (minute === 12 ? requestsIn(minute) : []);

test('thresholds, labels and summaries', () => expectPasses('test/backends/alerts.test.yml'));

test('the rules pass promtool’s lint', () =>
  expectAccepted('check', 'rules', '--lint-fatal', 'examples/prometheus/alerts.yml'));

describe('a variant alert is a ticket that names the service, the environment and the size', () => {
  const place = { cluster: 'eu', namespace: 'web', deployment_environment_name: 'production' };
  const until = (end, requestsIn) => (minute) => (minute < end ? requestsIn(minute) : []);
  const usual = steady(1000, { failing: 10 });
  const failing = steady(1000, { failing: 50 });
  const slow = steady(1000, { failing: 10, seconds: 0.12 });

  test.each([
    {
      alertname: 'FlagVariantFailing',
      variants: { old: usual, new: failing },
      says: 'a=new adds 4.0 percentage points to the share of requests that fail',
    },
    {
      alertname: 'FlagVariantSlow',
      variants: { old: usual, new: slow },
      says: 'a=new makes requests take 3.0 times as long',
    },
    {
      alertname: 'FlagFlipSuspect',
      harm: 'errors',
      variants: { old: until(15, usual), new: from(15, failing) },
      says: 'since everyone was given a=new, the share of requests that fail is 4.0 percentage points higher',
    },
    {
      alertname: 'FlagFlipSuspect',
      harm: 'slow',
      variants: { old: until(15, usual), new: from(15, slow) },
      says: 'since everyone was given a=new, requests take 3.0 times as long',
    },
  ])('$alertname: $says', ({ alertname, harm, variants, says }) => {
    const bare = Object.entries(variants).flatMap(([name, requestsIn]) => variant('', 'a', name, requestsIn));
    const placed = Object.entries(place).reduce((series, [name, value]) => withLabel(series, name, value), bare);
    const labels = { job: 'shop', feature_flag_key: 'a', feature_flag_result_variant: 'new', severity: 'ticket', harm };
    const exp_alerts = [
      { exp_labels: labels, exp_annotations: { summary: `shop: ${says}` } },
      {
        exp_labels: { ...labels, ...place },
        exp_annotations: { summary: `shop in production, cluster eu, namespace web: ${says}` },
      },
    ];
    const alert_rule_test = [{ alertname, eval_time: '30m', exp_alerts }];
    expectTestPasses({ input_series: [...bare, ...placed], alert_rule_test }, ['examples/prometheus/alerts.yml']);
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
      rules: ['examples/prometheus/alerts.yml'],
    });
  });
});

describe.each(['', '_seconds'])('FlagRulesNotWorking, with the unit "%s",', (unit) => {
  const series = ['old', 'new'].flatMap((name) => variant(unit, 'a', name, steady(500, { failing: 5 })));
  const withRules = (change) => (group) => ({ ...group, rules: group.rules.map(change) });

  test.each([
    { ruler: 'runs the rules as they are', edit: (group) => group, fires: false },
    { ruler: 'has refused the long group', edit: () => [] },
    {
      ruler: 'records 0',
      edit: withRules((rule) =>
        rule.record === 'flag_request:bucket:1m' ? { ...rule, expr: `0 * (${rule.expr})` } : rule,
      ),
    },
    // A rule that looks 100 seconds further ahead finds as little as one whose samples come that late.
    {
      ruler: 'gets its samples 100 seconds late',
      edit: withRules((rule) => ({ ...rule, expr: rule.expr.replaceAll('offset 30s', 'offset -70s') })),
    },
    ...['ruler', 'cluster'].map((label) => ({
      ruler: `adds the label ${label}`,
      edit: withRules((rule) => ({ ...rule, labels: { ...rule.labels, [label]: 'a' } })),
    })),
  ])('fires only if the rules count wrongly: the ruler $ruler', ({ edit, fires = true }) => {
    const { groups } = parse(readFileSync('examples/prometheus/alerts.yml', 'utf8'));
    const file = join(temporaryFolder(), 'alerts.json');
    writeFileSync(
      file,
      JSON.stringify({
        groups: groups.flatMap((group) => (group.name === 'feature-flag-variants' ? edit(group) : group)),
      }),
    );
    const fired = 'max by (job) (max_over_time(ALERTS{alertname="FlagRulesNotWorking", alertstate="firing"}[1h]))';
    expectResults(series, [[fired, 20, fires ? [[{ job: 'shop' }, 1]] : []]], { rules: [file] });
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

describe.each(['', '_seconds'])('with the unit "%s"', (unit) => {
  const flag = (variants, key = 'a', length = 40) =>
    Object.entries(variants).flatMap(([name, requestsIn]) => variant(unit, key, name, requestsIn, length));
  const FAILING = [['FlagVariantFailing', 'a', 'new']];
  const SLOW = [['FlagVariantSlow', 'a', 'new']];
  const usual = steady(1000, { failing: 5 });

  test('FlagEvaluationsSlow fires for a provider that takes 200 ms', () =>
    expectAlerts(
      [
        histogram(
          `feature_flag_evaluation_duration${unit}`,
          {},
          each(() => [0.2]),
        ),
      ],
      [['FlagEvaluationsSlow']],
    ));

  test.each([
    ['a canary of 0.5% that fails two in five', { old: usual, new: from(10, steady(5, { failing: 2 })) }, FAILING],
    ['a canary that always fails, and fast', { old: usual, new: steady(5, { failing: 5, seconds: 0.001 }) }, FAILING],
    [
      'an even split that fails at once',
      { old: steady(50), new: () => [...requests(10), ...requests(40, { failing: 40, seconds: 0.001 })] },
      FAILING,
    ],
    ['a rollout at 95% that fails 10%', { old: steady(50), new: steady(950, { failing: 95 }) }, FAILING],
    ['a variant beside requests that have none', { '': usual, new: steady(1000, { failing: 50 }) }, FAILING],
    ['one of three variants', { old: usual, other: usual, new: steady(1000, { failing: 50 }) }, FAILING],
    ['a canary of 0.5% that is five times as slow', { old: usual, new: from(10, steady(5, { seconds: 0.2 })) }, SLOW],
    [
      'a variant that takes 90 seconds, for 15',
      { old: steady(50, { seconds: 15 }), new: steady(50, { seconds: 90 }) },
      SLOW,
    ],
    [
      'a variant that hangs one in twenty',
      { old: usual, new: () => [...requests(95), ...requests(5, { seconds: 3 })] },
      SLOW,
    ],
  ])('the variant is named for %s', (_name, variants, alerts) => expectAlerts([flag(variants)], alerts));

  test.each([
    ['fail', { failing: 50 }, FAILING],
    ['are slow', { seconds: 1 }, SLOW],
  ])('the variant is named if its requests %s in processes that each export once', (_name, options, alerts) => {
    const shortLived = each((at) =>
      flag({ new: (minute) => (minute === at ? requests(50, options) : []) }, 'a', at + 1).map(
        ({ series, values }) => ({
          series: series.replace('instance="a"', `instance="process-${at}"`),
          values,
        }),
      ),
    );
    expectAlerts([flag({ old: usual }), ...shortLived], alerts);
  });

  const awful = steady(100, { failing: 50, seconds: 2 });
  test.each([
    ['a variant with thin traffic', { old: usual, new: steady(2, { failing: 1, seconds: 5 }) }],
    ['a rest with thin traffic', { old: steady(1), new: awful }],
    [
      'a few failures in a small canary',
      { old: steady(1000), new: (minute) => requests(4, { failing: +(minute % 3 === 0) }) },
    ],
    ['an outage of all variants', { old: steady(1000, { failing: 400, seconds: 2 }), new: awful }],
    ['a flag with one variant', { new: awful }],
    ['a provider that times out', { old: usual, new: usual, _ERROR: awful }],
    ['long requests that span a change', { old: usual, new: usual, _MIXED: awful, _OTHER: awful }],
    ['healthy variants beside quick fallbacks', { old: usual, _ERROR: steady(1000, { seconds: 0.001 }) }],
    ['one minute of failures', { old: usual, new: once(steady(50, { failing: 50 })) }],
    ['one minute of slow requests', { old: usual, new: once(steady(50, { seconds: 1 })) }],
    ['harm to requests that have no variant', { old: usual, '': awful }],
    ['one outlier', { old: usual, new: (minute) => [...requests(5), ...once(steady(1, { seconds: 60 }))(minute)] }],
    ['two sides of a bucket’s bound', { old: steady(100, { seconds: 0.099 }), new: steady(100, { seconds: 0.101 }) }],
    ['a few milliseconds', { old: steady(100, { seconds: 0.002 }), new: steady(100, { seconds: 0.006 }) }],
  ])('nothing is raised by %s', (_name, variants) => expectAlerts([flag(variants)], []));

  test('nothing is raised by keys that were folded into one', () =>
    expectAlerts([flag({ on: usual, off: awful }, '_OTHER')], []));

  test('nothing is raised by chance in four hours of twelve flags whose variants are alike', () => {
    let seed = 1;
    const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
    const noisy = (count, rate) => () =>
      Array.from({ length: count }, () => ({ failed: random() < rate, seconds: 0.02 / random() ** 0.7 }));
    const series = [0.01, 0.05, 0.3].flatMap((rate) =>
      [
        [4, 4],
        [4, 400],
        [20, 20],
        [200, 200],
      ].map(([a, b]) => flag({ a: noisy(a, rate), b: noisy(b, rate) }, `${rate}-${a}-${b}`, 240)),
    );
    expectAlerts(series, [], 239);
  });
});
