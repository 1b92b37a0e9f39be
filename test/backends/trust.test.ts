// Whether data can be trusted, on series that are made by hand and a real Prometheus. It is quick, for `npm run mutate`.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Prometheus } from '../../src/cli/prometheus/client.js';
import { findMetrics } from '../../src/cli/prometheus/metrics.js';
import { Minutes } from '../../src/cli/prometheus/minutes.js';
import { hidesHarm, readFaults } from '../../src/cli/prometheus/trust.js';
import { matchersOf } from '../../src/cli/values.js';
import { post } from '../simulator/otlp.js';
import { createStack, urlOf } from './programs.js';

const MINUTES = 12;
const origin = Math.floor(Date.now() / 1000) - 60 * MINUTES - 60;
const steady = (minute) => 100 * minute;
const restarting = (each) => (minute) => 100 * (1 + (minute % each));
const OVERFLOW = { feature_flag_key: '', http_route: '', otel_metric_overflow: 'true' };
const info = (instance, labels, at = () => 1) => ({
  name: 'target_info',
  labels: { instance, feature_flag_key: '', http_route: '', ...labels },
  at,
});
const TWO = [{ at: steady }, { at: steady, labels: { instance: 'b' } }];

/** Each is the series of one flag, in a job of its own name. `at(minute)` gives a sample. */
const STORIES = {
  steady: { series: TWO, faults: [] },
  'one restart': { series: [{ at: (minute) => 100 * (minute > 6 ? minute - 6 : minute) }], faults: [] },
  'a restart each five minutes': { series: [{ at: restarting(5) }], faults: [] },
  'one replica that keeps restarting': { series: [{ at: (minute) => restarting(3)(minute) + minute }], faults: [] },
  'three replicas that take turns to restart': {
    series: [0, 1, 2].map((turn) => ({
      at: (minute) => restarting(3)(minute + turn),
      labels: { instance: `${turn}` },
    })),
    faults: [],
  },
  'a restart, and then twice the traffic': {
    series: [{ at: (minute) => (minute > 8 ? 200 * (minute - 8) : 5000 + 100 * minute) }],
    faults: [],
  },
  'an old writer and a young one, in turns': {
    series: [{ at: (minute) => 100 * minute + (minute % 2) * 50_000 }],
    faults: ['resets'],
  },
  'a rare series that is soon past its old count': {
    series: [{ at: (minute) => [1, 2, 3, 4, 5, 1, 6, 7, 8, 9, 9, 9][minute - 1] }],
    faults: [],
  },
  'failures that fall': {
    series: [
      { at: steady },
      { at: (minute) => 100 - minute, labels: { error_type: '500' } },
      { at: (minute) => 100 - minute, labels: { error_type: '503' } },
    ],
    faults: [],
  },
  deltas: { series: [{ at: (minute) => 9 - (minute % 3) }], faults: ['resets'] },
  'two writers that are close': {
    series: [{ at: (minute) => 100 * minute - (minute === 3 ? 150 : 0) }],
    last: 4,
    faults: ['resets'],
  },
  'two writers that are far apart': {
    series: [{ at: (minute) => 100 * minute - (minute >= 5 && minute <= 7 ? 350 : 0) }],
    faults: ['resets'],
  },
  'two writers before the window': {
    series: [{ at: (minute) => 100 * minute - (minute === 3 ? 150 : 0) }],
    first: 4,
    faults: ['resets'],
  },
  overflow: {
    series: [{ at: steady }, { at: steady, labels: OVERFLOW }],
    match: ', http_route="/"',
    faults: ['overflow'],
  },
  ...Object.fromEntries(
    ['feature_flag_key=~"overflow.+"', '"feature_flag_key"!=""'].map((matcher, index) => [
      `overflow beside a matcher on the key, ${index}`,
      { series: [{ at: steady }, { at: steady, labels: OVERFLOW }], match: `, ${matcher}`, faults: ['overflow'] },
    ]),
  ),
  'an overflow that is over': { series: [{ at: steady }, { at: () => 5, labels: OVERFLOW }], first: 3, faults: [] },
  ...Object.fromEntries(
    ['service', 'endpoint'].map((label) => [
      `scraped by two of ${label}`,
      { series: ['a', 'b'].map((name) => ({ at: steady, labels: { [label]: name } })), faults: ['doubled'] },
    ]),
  ),
  'one instance in two clusters': {
    series: ['a', 'b'].map((cluster) => ({ at: steady, labels: { cluster } })),
    faults: [],
  },
  'no instance': {
    series: ['a', 'b'].map((service) => ({ at: steady, labels: { service, instance: '' } })),
    faults: [],
  },
  'two hidden environments': {
    series: [...TWO, info('a', { namespace: 'staging' }), info('b', { namespace: 'production' })],
    faults: ['environments'],
  },
  'a hidden environment that left early': {
    series: [
      TWO[0],
      { ...TWO[1], at: (minute) => (minute < 2 ? 5 : undefined) },
      info('a', { namespace: 'a' }),
      info('b', { namespace: 'b' }, (minute) => (minute < 2 ? 1 : undefined)),
    ],
    faults: ['environments'],
  },
  'one hidden environment': {
    series: [
      ...TWO,
      info('a', { namespace: 'a' }),
      info('b', { namespace: 'a' }),
      info('c', { namespace: 'lacks the flag' }),
    ],
    faults: [],
  },
  'a named environment in two hidden clusters': {
    series: [
      ...TWO.map((one) => ({ ...one, labels: { ...one.labels, deployment_environment: 'production' } })),
      info('a', { cluster: 'eu' }),
      info('b', { cluster: 'us' }),
    ],
    faults: [],
  },
  'two jobs, each in its own hidden environment': {
    series: [
      TWO[0],
      { at: steady, labels: { job: 'second', instance: 'b' } },
      info('a', { namespace: 'a' }),
      info('b', { job: 'second', namespace: 'b' }),
    ],
    faults: [],
  },
};

const stack = createStack();
beforeAll(async () => {
  await stack.start('prometheus', { edit: (text) => text.replace(/^(rule_files|scrape_configs):(.|\n )*/gm, '') });
  const metrics = Object.entries(STORIES).flatMap(([story, { series }]) =>
    [...series, { name: 'feature_flag_request_active', labels: { http_route: '' }, at: () => 0 }].map(
      ({ name = 'feature_flag_request_duration_seconds_count', labels, at }) => {
        const all = Object.entries({ job: story, instance: 'a', feature_flag_key: story, http_route: '/', ...labels });
        const attributes = all.flatMap(([key, stringValue]) => (stringValue ? { key, value: { stringValue } } : []));
        const pointAt = (minute) => ({
          attributes,
          asInt: at(minute),
          timeUnixNano: `${origin + 60 * minute - 7}000000000`,
        });
        const dataPoints = Array.from({ length: MINUTES }, (_, index) => pointAt(index + 1)).filter(
          ({ asInt }) => asInt !== undefined,
        );
        return { name, gauge: { dataPoints } };
      },
    ),
  );
  await post(`${urlOf('prometheus')}/api/v1/otlp/v1/metrics`, [{ scopeMetrics: [{ metrics }] }]);
});
afterAll(stack.stop);

test.each(Object.entries(STORIES))('%s', async (story, { first = 1, last = MINUTES, match = '', faults }) => {
  const prometheus = new Prometheus({ url: new URL(urlOf('prometheus')), headers: () => [], timeoutSeconds: 30 });
  const scope = { matchers: matchersOf(`job=~"${story}|second"${match}`), since: origin, until: origin + 60 * last };
  const { durations, ofPlaces } = await findMetrics(prometheus, scope);
  const found = await readFaults(new Minutes(prometheus, story, origin, first, last), durations[0], ofPlaces);
  expect([...new Set(found.map(({ fault, place }) => `${fault} in ${place.labels.job}`))]).toEqual(
    faults.map((fault) => `${fault} in ${story}`),
  );
});

test.each([
  ...[
    'error_type=""',
    'error_type="500"',
    'error_type!=""',
    'error_type!~".+"',
    '"error.type"=~"5.."',
    'error_type!~"\\\\w+"',
    'error_type=~"(?P<a>.*)"',
  ],
  ...[
    'feature_flag_result_variant=~"new|old"',
    'feature_flag_result_variant!="_MIXED"',
    'feature_flag_result_variant!=""',
    'le!="+Inf"',
    'le!=""',
  ],
  ...[
    'feature_flag_request_outcome!="rejected"',
    'feature_flag_request_outcome=""',
    'feature_flag_request_outcome!=""',
    'feature_flag_cohort!="15"',
    'feature_flag_cohort!=""',
    'otel_metric_overflow!="true"',
    'otel_metric_overflow="true"',
    'http_response_status_code!~"5.."',
    'http_response_status_code!="200"',
    'http_response_status_code!=""',
    '__name__=~".*duration.*"',
  ],
])('the matcher %s hides harm', (text) => expect(hidesHarm(matchersOf(text)[0])).toBe(true));

test.each([
  'job="shop"',
  'constructor="a"',
  'error_type!="aborted"',
  'error_type!~"aborted|OTHER"',
  'error_type=~".*"',
  'error_type!=".+"',
  'feature_flag_result_variant!="third"',
  'le!="1"',
  'feature_flag_key="checkout"',
  'feature_flag_cohort!="16"',
  'http_response_status_code!="404"',
])('the matcher %s does not', (text) => expect(hidesHarm(matchersOf(text)[0])).toBe(false));
