// What each measure reads from the traffic, and how wide its interval is.
import { describe, expect, test } from 'vitest';
import { merge, pool } from '../../../src/cli/verdict/strata.js';
import { NO_NOISE } from '../../../src/cli/verdict/comparison.js';
import { estimate } from '../../../src/cli/verdict/estimate.js';
import { varianceByChance } from '../../../src/cli/verdict/interval.js';
import { ERRORS, MEASURES, TIME } from '../../../src/cli/verdict/measures.js';
import { goneAfter, stretchesOf } from '../../../src/cli/verdict/shares.js';
import { slicesOf } from '../../../src/cli/verdict/slices.js';
import { quantile } from '../../../src/cli/verdict/times.js';
import { estimateOf, judged, made, NEW, OLD, says, split, USUAL, wordOf } from '../made.js';

const near = (number) => expect.closeTo(number, 5);
const sample = (count, mean, variance = 0, bias = 0) => ({ count, mean, variance, bias });
const sideOf = ({ variant }) => ({ new: 'variant', old: 'baseline', _MIXED: 'unknown' })[variant];
const strataOf = (name, traffic, tolerance = {}) =>
  MEASURES.find((one) => one.name === name).strata(traffic, sideOf, { ...USUAL, ...tolerance });

test('samples merge by their counts', () =>
  expect(merge([sample(1, 8, 4, 2), sample(3, 4, 8, 6)])).toEqual(sample(4, 5, 7, 5)));

test('strata pool by their smaller sides', () => {
  // They weigh 5 and 15.
  const { variant, baseline } = pool([
    { variant: sample(10, 4, 2, 8), baseline: sample(10, 0) },
    { variant: sample(20, 8, 6, 4), baseline: sample(60, 4) },
  ]);
  const uncertainty = 0.25 ** 2 / 10 + 0.75 ** 2 / 20;
  const variance = ((0.25 ** 2 * 2) / 10 + (0.75 ** 2 * 6) / 20) / uncertainty;
  expect(variant).toEqual(sample(near(1 / uncertainty), 7, near(variance), 5));
  expect(baseline.mean).toBe(3);
});

test('a share varies by chance as the mean of its two sides does', () =>
  expect(varianceByChance(ERRORS, { variant: sample(100, 0.3), baseline: sample(400, 0.1) })).toEqual(
    near(0.2 * 0.8 * (1 / 100 + 1 / 400)),
  ));

test.each([
  { minutes: 3, places: [{}], kinds: 'whole' },
  { minutes: 8, places: [{}], kinds: 'whole latest' },
  { minutes: 9, places: [{}, { route: '/b' }], kinds: 'whole latest latest route route' },
  { minutes: 3, places: [{}, { service: 'b' }], kinds: 'whole service service' },
  { minutes: 3, last: 9, places: [{}], kinds: 'whole latest' },
])('no slice is empty or repeats another, for $minutes minutes of $places', ({ minutes, last, places, kinds }) => {
  const traffic = made(minutes, () => places.flatMap((place) => [OLD, NEW].map((side) => ({ ...side, ...place }))));
  const slices = slicesOf(strataOf('errors', traffic), last ?? minutes);
  expect(slices.map(({ kind }) => kind).join(' ')).toBe(kinds);
});

describe('an interval', () => {
  function intervalOf(measure, strata, { tests = 1, noise = NO_NOISE, flags = 1 } = {}) {
    const comparison = { tolerance: USUAL, flags, noiseOf: () => noise, strataOf: () => [] };
    return estimate(comparison, measure, { kind: 'whole', strata }, tests);
  }
  const one = (variant, baseline) => [{ minute: 1, variant, baseline }];
  /** The standard error is 1, and the weight 1,000. */
  const TIMES = one(sample(2000, 30, 1500), sample(2000, 10, 500));
  const robbins = (size, risk = 0.01) => Math.sqrt((1 + 1 / size) * Math.log((1 + size) / (2 * risk) ** 2));
  const noise = (standardError, bias = 0) => ({ ...NO_NOISE, standardError, bias });

  const SIGN_OF_TEN = Math.sqrt(4 + 2 * Math.log(10));

  test.each([
    { given: {}, sure: robbins(2), sign: 2 },
    { given: { tests: 10 }, sure: robbins(2, 0.001), sign: SIGN_OF_TEN },
    { given: { noise: noise(1), flags: 1000 }, sure: robbins(2), sign: 2 },
    { given: { noise: noise(5) }, sure: 14, sign: 10 },
    { given: { noise: noise(Infinity) }, sure: Infinity, sign: 2 },
  ])('of a mean, for $given, reaches $sure either way, and $sign for a sign', ({ given, sure, sign }) => {
    const around = (margin) => ({ low: near(20 - margin), high: near(20 + margin) });
    expect(intervalOf(TIME, TIMES, given)).toMatchObject({
      base: 10,
      added: 20,
      bias: 0,
      ...around(sure),
      sign: around(sign),
    });
  });

  test('is lowered by the bias only where it must be sure', () => {
    const strata = one(sample(2000, 30, 1500, 1), sample(2000, 10, 500, 4));
    const lowered = intervalOf(TIME, strata, { noise: noise(5, 2) });
    expect(lowered).toMatchObject({ bias: 5, low: near(1), high: near(34), sign: { low: near(10) } });
    expect(intervalOf(TIME, one(sample(9, 3, 1, 4), sample(9, 1, 1, 1))).bias).toBe(0);
  });

  test('of a share with no failures reaches as far as none are still likely', () => {
    const reach = (count) => 1 - Math.exp(-(robbins((750 * 0.01) / 5) ** 2) / (2 * count));
    const interval = intervalOf(ERRORS, one(sample(1000, 0), sample(3000, 0)));
    expect(interval).toMatchObject({ low: near(-reach(3000)), high: near(reach(1000)) });
  });

  test('of a share with many failures is the normal one', () => {
    const { low, high } = intervalOf(ERRORS, one(sample(2e6, 0.3), sample(2e6, 0.1)));
    const margin = robbins((1e6 * 0.2) / 5) * Math.sqrt((0.3 * 0.7 + 0.1 * 0.9) / 2e6);
    expect({ low, high }).toEqual({ low: near(0.2 - margin), high: near(0.2 + margin) });
  });

  test.each([
    { added: [0, 0, 0, 9, 9, 9], times: 1 },
    { added: [0, 0, 9, 0, 0, 0], times: 1 },
    { added: [0, 4, 0, 9, 0, 6], times: (16 + 16 + 36) / 3 / 2 },
  ])('widens $times times in variance if the minutes differ as $added', ({ added, times }) => {
    const strata = added.map((mean, minute) => ({ ...TIMES[0], minute, variant: sample(2000, 10 + mean, 1500) }));
    const interval = intervalOf(TIME, strata.reverse());
    expect(interval.high - interval.added).toEqual(near(robbins(12) * Math.sqrt(times / 6)));
  });
});

describe('time', () => {
  const spreadOf = (change, usual?) =>
    strataOf('time', split(1, change, usual)).map(({ baseline }) => baseline.variance / baseline.mean ** 2);

  test('is of the successes', () =>
    expect(strataOf('time', split(1, { failed: 100, ms: 80 }))[0].variant).toMatchObject({
      count: 500,
      mean: near(0.08),
    }));

  test('varies as the buckets of the wider side do, and by at least 30%', () => {
    expect(spreadOf({})).toEqual([near(0.09)]);
    // Half are spread over 0 to 5 ms, and half over 50 to 75.
    expect(spreadOf({ ms: { 2: 300, 60: 300 } })).toEqual([near((30 ** 2 + (25 + 625) / 24) / 32.5 ** 2)]);
    // The last bucket is taken to reach from 320 s to 960.
    expect(spreadOf({ ms: { 100_000: 300, 400_000: 300 } })).toEqual([
      near((260 ** 2 + (80 ** 2 + 640 ** 2) / 24) / 380 ** 2),
    ]);
  });

  test.each([
    { side: NEW, growth: -61, strata: 0 },
    { side: OLD, growth: -61, strata: 0 },
    { side: NEW, growth: -60, strata: 1 },
    { side: { variant: '_MIXED' }, growth: -61, strata: 1 },
    { side: { variant: 'third' }, growth: -61, strata: 1 },
  ])('has $strata strata where the open requests of $side.variant change by $growth', ({ side, growth, strata }) => {
    expect(
      strataOf(
        'time',
        made(1, () => [OLD, NEW, { ...side, requests: 0, open: 0, growth }]),
      ),
    ).toHaveLength(strata);
  });

  test('has its quantiles from the buckets', () => {
    const buckets = [
      [2, Infinity, 1],
      [0, 1, 2],
      [1, 2, 3],
      [1, 2, 4],
    ].map(([from, to, count]) => ({ range: { from, to }, count }));
    // Of ten, eight take over 1 s, and one over 2 s. So the number halves three times while the time doubles.
    expect([0.1, 0.2, 0.6, 0.95].map((share) => quantile(share, buckets))).toEqual([
      { from: 0, to: 1, guess: near(Math.log(0.9) / Math.log(0.8)) },
      { from: 0, to: 1, guess: 1 },
      { from: 1, to: 2, guess: near(2 ** (1 / 3)) },
      { from: 2, to: Infinity, guess: 2 },
    ]);
    expect(quantile(0.5, [])).toBeUndefined();
  });
});

describe('the tail', () => {
  /** Its p95 is 106 ms, so the tail begins at 250. */
  const USUAL_TIMES = { 20: 200, 40: 360, 150: 40 };
  const tailOf = (ms, usual = USUAL_TIMES, tolerance?) =>
    strataOf('tail', split(1, { ms }, { ms: usual }), tolerance)[0];

  test('begins at the bound that is nearest to twice the baseline’s p95', () => {
    expect(tailOf({ 240: 300, 260: 200, 900: 100 }).variant.mean).toEqual(near(0.5));
    // Twice the p95 is 149 ms here, and 199 there.
    expect(tailOf({ 90: 300, 110: 300 }, { 60: 600 }).variant.mean).toEqual(near(0.5));
    expect(tailOf({ 240: 300, 260: 300 }, { 90: 600 }).variant.mean).toEqual(near(0.5));
    expect(tailOf({ 90: 300, 400_000: 300 }, { 200_000: 600 }).variant.mean).toEqual(near(0.5));
  });

  test.each([
    { tolerance: {}, from: 250 / 1.15 },
    { tolerance: { slowdownSeconds: 0.075 }, from: 175 },
  ])('of the baseline has what a slowdown within $tolerance would push into it', ({ tolerance, from }) => {
    const likely = (40 / 600) * ((250 - from) / 150) ** 2;
    expect(tailOf({ 260: 600 }, USUAL_TIMES, tolerance).baseline).toMatchObject({
      mean: near(likely),
      bias: near(40 / 600 - likely + 200 / 600),
    });
  });

  test('is worse where a few requests take long, and the rest are quicker', () => {
    const traffic = split(5, { ms: { 20: 400, 30: 170, 300: 30 } }, { ms: USUAL_TIMES });
    expect([
      says(traffic),
      says(split(9, { ms: { 20: 400, 30: 170, 300: 30 } }, { ms: USUAL_TIMES }), { allowed: ['tail'] }),
    ]).toEqual(['worse: tail', 'fine']);
  });

  test('is not worse if what is beyond its bias is tolerated', () =>
    expect(
      says(
        split(
          60,
          { ms: { 20: 20_000, 40: 35_700, 260: 4300 }, requests: 60_000 },
          { ms: { 20: 20_000, 40: 36_000, 240: 4000 }, requests: 60_000 },
        ),
      ),
    ).toBe('leaning'));

  test('is never worse by an even slowdown within the tolerance, even across a bound', () => {
    expect(says(split(60, { ms: { 22: 200, 44: 360, 264: 40 } }, { ms: { 20: 200, 40: 360, 240: 40 } }))).toBe(
      'leaning',
    );
  });
});

describe('hangs', () => {
  const growing =
    (each, start = 0) =>
    (minute) => ({ open: start + each * minute, growth: each });

  test('are the growth of the open requests, for each that arrives', () => {
    const [stratum] = strataOf('hangs', split(1, { open: 300, growth: 200 }, { open: 150 }));
    // An eighth of a minute's arrivals were under way already.
    expect(stratum).toMatchObject({
      route: '',
      variant: sample(800, 0.25, 2 / 8 + 0.25),
      baseline: { count: 600, mean: 0, variance: 2 / 8 },
    });
    expect(strataOf('hangs', split(1, { open: 9000, growth: -60 }, { open: 9000 }))[0].variant).toEqual(
      sample(600, -0.1, 2.1),
    );
    expect(strataOf('hangs', split(1))).toEqual([]);
  });

  test('count all the requests of the cohorts, where a matcher has narrowed the histogram', () => {
    const traffic = split(1, { open: 0 }, { open: 0 });
    expect(strataOf('hangs', { ...traffic, ended: [] })[0].variant.count).toBe(600);
    expect(strataOf('hangs', { ...traffic, cohorts: [] })[0].variant.count).toBe(600);
  });

  test.each([
    { story: 'a tenth hang', change: growing(60), usual: { open: 0 }, word: 'worse: hangs' },
    {
      story: 'all hang',
      change: (minute) => ({ ...growing(600)(minute), requests: 0 }),
      usual: { open: 0 },
      word: 'worse: hangs',
    },
    { story: 'a tenth hang beside an old leak', change: growing(120), usual: { open: 50_000 }, word: 'worse: hangs' },
    {
      story: 'it has more open than streams have left',
      change: growing(500),
      usual: growing(-50, 5000),
      word: 'worse: hangs',
    },
    { story: 'both sides hang alike', change: {}, usual: growing(60), word: 'fine' },
    { story: 'streams move over', change: growing(100), usual: growing(-50, 5000), word: 'leaning' },
    {
      story: 'requests of ten minutes fill up',
      change: growing(200),
      usual: { open: 6000, ms: 600_000 },
      word: 'leaning',
    },
    {
      story: 'it has more open than slow requests explain',
      change: growing(200),
      usual: { open: 600, ms: 60_000 },
      word: 'worse: hangs',
    },
  ])('where $story, it is $word', ({ change, usual, word }) => expect(says(split(12, change, usual))).toBe(word));

  test('the baseline explains its own open requests at the variant’s share, and the tolerated slowdown', () => {
    const entries = [
      { ...OLD, requests: 1200, open: 400, growth: -200, ms: 60_000 },
      { ...NEW, requests: 300, open: 300, growth: 300 },
    ];
    const [{ baseline }] = strataOf(
      'hangs',
      made(1, () => entries),
    );
    // The difference is 300 + 200 / 2. Of that, 300 − 1.15 × 400 / 2 are unexplained.
    expect(baseline.bias).toEqual(near((400 - 70) / 600));
  });

  test.each([
    { story: 'has lost 20', growth: -20, explained: 3 * 20 },
    { story: 'has gained 20', growth: 20, explained: 20 * (700 / 620) },
  ])('where the baseline $story, that explains $explained of the variant’s 100', ({ growth, explained }) => {
    const traffic = split(1, { open: 100, growth: 100 }, { open: 5000, growth, ms: 0 });
    const [{ variant, baseline }] = strataOf('hangs', traffic);
    expect(variant.mean - baseline.mean - baseline.bias).toEqual(near((100 - explained) / 700));
  });

  test('what was unexplained a minute ago does not count again', () => {
    const traffic = split(1, { open: 300, growth: 0, ms: 60_000 }, { open: 100, growth: -20, ms: 60_000 });
    const [{ variant, baseline }] = strataOf('hangs', traffic);
    expect(variant.mean - baseline.mean - baseline.bias).toEqual(near((1.15 * 20) / 600));
  });

  test('can fall, so their interval is that of a mean and not of a share', () => {
    const { sign } = estimateOf('hangs', judged(split(10, {}, { open: 9000, growth: -30 })));
    // Each side has nine minutes of 600 arrivals, whose variance is 2 + 30 / 600.
    const margin = 2 * Math.sqrt((2 * 2.05) / (9 * 600));
    expect(sign).toEqual({ low: near(-margin), high: near(margin) });
  });
});

describe('users', () => {
  const EVEN = [0, 2, 4, 6, 8, 10, 12, 14];
  /** Half of each side's cohorts take `ms` less than the mean, and the others as much more. */
  const uneven = (side, mean, ms, more = {}) => [
    { ...side, ...more, ms: mean - ms, cohorts: EVEN },
    { ...side, ...more, ms: mean + ms, cohorts: EVEN.map((cohort) => cohort + 1) },
  ];
  const marginOf = (traffic, name = 'time') => {
    const { high, added } = estimateOf(name, judged(traffic));
    return high - added;
  };
  const jackknife = (ms) => (ms / 1000) ** 2 / 15;

  test('set the margin, by how much their cohorts differ', () => {
    expect(marginOf(made(30, () => [...uneven(OLD, 40, 10), ...uneven(NEW, 40, 0, { requests: 2400 })]))).toEqual(
      near(2.8 * Math.sqrt(jackknife(10))),
    );
  });

  test('of the smaller side differ at least as those of the larger do', () => {
    const traffic = made(30, () => [...uneven(OLD, 40, 10, { requests: 2400 }), ...uneven(NEW, 40, 0)]);
    expect(marginOf(traffic)).toEqual(near(2.8 * Math.sqrt(5 * jackknife(10))));
  });

  test('count for more where a matcher has left fewer of their requests', () => {
    const traffic = made(30, () => [...uneven(OLD, 40, 10), ...uneven(NEW, 40, 10)]);
    const narrowed = { ...traffic, cohorts: [...traffic.cohorts, ...traffic.cohorts] };
    expect(marginOf(narrowed) / marginOf(traffic)).toEqual(near(Math.SQRT2));
  });

  test('do not differ by what the chance of their routes explains', () => {
    const routes = (side) =>
      uneven(side, 40, 10, { requests: 6 }).map((entry, index) => ({ ...entry, route: `/${index}` }));
    const variance = jackknife(10) - 0.01 ** 2 / (12 * 29);
    const { noise } = estimateOf('time', judged(made(30, () => [...routes(OLD), ...routes(NEW)])));
    expect(noise.standardError ** 2 / variance).toEqual(near(2));
  });

  test.each([
    { mean: 40, word: 'no-proof' },
    { mean: 48, word: 'no-proof' },
    { mean: 50, word: 'users-differ' },
    { mean: 60, word: 'worse: time' },
  ])('who differ, and take $mean ms in place of 40, are $word', ({ mean, word }) => {
    const traffic = made(30, () => [...uneven(OLD, 40, 12), ...uneven(NEW, mean, 12)]);
    expect(judged(traffic).unit).toBe('user');
    expect([says(traffic), says(traffic, { unit: 'request' })]).toEqual([word, mean === 40 ? 'fine' : 'worse: time']);
  });

  test.each([
    { flags: 1, mean: 56, word: 'worse: time' },
    { flags: 20, mean: 56, word: 'users-differ' },
    { flags: 20, mean: 57, word: 'worse: time' },
  ])('who differ, and take $mean ms under one flag of $flags, are $word', ({ flags, mean, word }) =>
    expect(
      says(
        made(30, () => [...uneven(OLD, 40, 12), ...uneven(NEW, mean, 12)]),
        { flags },
      ),
    ).toBe(word),
  );

  test('who are alike get the same verdict among any number of flags', () =>
    expect(says(split(20, { ms: 47 }), { flags: 2000 })).toBe('worse: time'));

  test.each([
    { keyed: 12, word: 'worse: errors', unit: 'request' },
    { keyed: 900, word: 'users-differ', unit: 'user' },
  ])('of whom three have $keyed requests beside 600 with no key, and all fail, are $word', ({ keyed, word, unit }) => {
    const sideOf = (side, failing) => [
      { ...side, cohorts: [''], failed: failing * 600 },
      { ...side, cohorts: [1, 2, 3], requests: keyed, failed: failing * keyed },
    ];
    const result = judged(made(5, () => [...sideOf(OLD, 0), ...sideOf(NEW, 1)]));
    expect([wordOf(result), result.unit]).toEqual([word, unit]);
  });

  test.each([[[1, 2, 3]], [EVEN]])('in the cohorts %j count only for their share of the requests', (cohorts) => {
    const sideOf = (side) => [
      { ...side, cohorts: [''] },
      ...cohorts.map((cohort, index) => ({ ...side, cohorts: [cohort], requests: 1, ms: index % 2 ? 10 : 70 })),
    ];
    expect(says(made(10, () => [OLD, NEW].flatMap(sideOf)))).toBe('fine');
  });

  test.each([
    { count: 7, change: {}, word: 'no-proof' },
    { count: 8, change: {}, word: 'fine' },
    { count: 7, change: { failed: 60 }, word: 'users-differ' },
    { count: 8, change: { failed: 60 }, word: 'worse: errors' },
    { count: 7, change: { open: 60, growth: 60 }, word: 'users-differ' },
  ])('in $count cohorts, with $change, are $word', ({ count, change, word }) => {
    expect(says(split(10, { cohorts: EVEN.slice(0, count), ...change }, { open: 0 }))).toBe(word);
    if (count === 7)
      expect(says(split(10, { cohorts: EVEN, ...change }, { open: 0, cohorts: EVEN.slice(1) }))).toBe(word);
  });

  test.each([[['']], [[]]])('with the cohorts %j, it judges by requests', (cohorts) =>
    expect(judged(split(10, {}, { cohorts }))).toMatchObject({ verdict: 'fine', unit: 'request' }),
  );

  test('with no targeting key are no cohort of their own', () =>
    expect(says(made(10, () => [OLD, NEW].flatMap((side) => [side, { ...side, cohorts: [''], ms: 90 }])))).toBe(
      'fine',
    ));

  test.each([{ route: '' }, { route: '/export' }])(
    'one broken client, on the route "$route", is a few users',
    ({ route }) => {
      const usual = (side) => [
        { ...side, requests: 60_000, failed: 600 },
        { ...side, route: '/export' },
      ];
      const broken = { ...NEW, route, requests: route ? 30 : 6000, failed: route ? 30 : 6000, cohorts: [3] };
      expect(says(made(30, () => [...usual(OLD), ...usual(NEW), broken]))).not.toMatch(/worse/);
      if (!route)
        expect(judged(made(30, () => [...usual(OLD), ...usual(NEW), broken])).doubt).toMatchObject({
          reason: 'few-users',
          estimate: { noise: { ofFewUsers: expect.closeTo(0.089, 2), bias: 0 } },
        });
    },
  );

  test.each([
    { story: 'fails 9% of all requests', broken: { failed: 6000 }, word: 'few-users' },
    { story: 'fails 3% of all requests', broken: { failed: 2000 }, word: 'no-proof' },
    { story: 'fails 9%, where 10% are tolerated', broken: { failed: 6000 }, errors: 0.1, word: 'no-proof' },
    { story: 'is rejected in 9% of all requests', broken: { rejected: 6000 }, word: 'no-proof' },
    { story: 'fails 9% of one small service', broken: { failed: 6000 }, others: 6e6, word: 'fine' },
  ])('where one client $story, it is $word', ({ broken, errors = 0.01, others = 0, word }) => {
    const usual = (side) => [
      { ...side, requests: 60_000 },
      { ...side, requests: others, service: 'large' },
    ];
    const traffic = made(10, () => [...usual(OLD), ...usual(NEW), { ...NEW, requests: 6000, cohorts: [3], ...broken }]);
    expect(says(traffic, { errors })).toBe(word);
  });

  test('the few are the two cohorts with most failures beyond the mean, and not with the highest share', () => {
    const failing = (cohort, requests, failed) => ({ ...NEW, cohorts: [cohort], requests, failed });
    const own = [failing(8, 10, 10), failing(9, 1000, 500), failing(10, 10, 10), failing(11, 1000, 400)];
    const { noise } = estimateOf('errors', judged(made(10, () => [OLD, { ...NEW, requests: 7980 }, ...own])));
    expect(noise.ofFewUsers).toEqual(near((900 - (2000 * 20) / 8000) / 10_000));
  });

  test('differ in time by their successes alone', () => {
    const failing = (side) => uneven(side, 40, 0).map((entry, index) => ({ ...entry, failed: 200 * index }));
    expect(estimateOf('time', judged(made(30, () => [OLD, NEW].flatMap(failing)))).noise).toBeUndefined();
  });

  test('whose requests all fail tell nothing of the time', () => {
    const sides = [OLD, NEW].flatMap((side) => [
      { ...side, cohorts: [0, 1, 2, 3] },
      { ...side, cohorts: [4, 5, 6, 7], requests: 8, failed: 8 },
    ]);
    expect(marginOf(made(10, () => sides))).toBe(Infinity);
  });

  test('of a service with no cohorts are judged by requests, beside one that has them', () => {
    const older = { service: 'older', cohorts: [], requests: 60 };
    expect(judged(made(10, () => [OLD, NEW, { ...OLD, ...older }, { ...NEW, ...older, failed: 3 }]))).toMatchObject({
      verdict: 'worse',
      services: ['older'],
      unit: 'request',
    });
    const calm = made(10, () => [OLD, NEW].flatMap((side) => [side, { ...side, ...older }]));
    expect(judged(calm)).toMatchObject({ verdict: 'fine', unit: 'request' });
  });

  test('of one service do not hide the harm of another', () => {
    const other = { service: 'other', requests: 60_000 };
    expect(
      judged(made(10, () => [OLD, { ...NEW, ms: 50 }, ...uneven(OLD, 40, 30, other), ...uneven(NEW, 40, 30, other)])),
    ).toMatchObject({ verdict: 'worse', services: ['shop'] });
  });

  test('who came and went do not hide the harm of the latest minutes', () => {
    expect(
      says(
        made(20, (minute) =>
          minute <= 10 ? [...uneven(OLD, 400, 390), ...uneven(NEW, 400, 390)] : [OLD, { ...NEW, ms: 50 }],
        ),
      ),
    ).toBe('worse: time');
  });
});

describe('shares', () => {
  /** Of 1,000 requests in each minute, so many have the variant. */
  const served = (...shares) =>
    made(shares.length, (minute) => {
      const own = shares[minute - 1];
      return own === undefined
        ? []
        : [
            { ...NEW, requests: own },
            { ...OLD, requests: 1000 - own },
          ];
    });
  const startsOf = (traffic) => stretchesOf(traffic, 'new').map(({ first }) => first);

  test('are cut where they change, the latest first', () =>
    expect(stretchesOf(served(100, 110, 500, 520), 'new')).toMatchObject([
      { first: 3, last: 4, own: 1020, all: 2000 },
      { first: 1, last: 2, own: 210, all: 2000 },
    ]));

  test.each([
    { story: 'a gap of two minutes', shares: [500, undefined, undefined, 500], starts: [1] },
    { story: 'a gap of three', shares: [500, undefined, undefined, undefined, 500], starts: [5, 1] },
    { story: 'a step in the last minute', shares: [100, 250], starts: [2, 1] },
    { story: 'a step that chance could give', shares: [100, 135], starts: [1] },
    { story: 'a step that chance could not', shares: [100, 155], starts: [2, 1] },
    { story: 'a step of under 15%', shares: [...Array(9).fill(500), ...Array(9).fill(575)], starts: [1] },
    { story: 'up and down', shares: [100, 100, 100, 500, 500, 500, 100, 100, 100], starts: [7, 4, 1] },
    { story: 'a share that jumps all the time', shares: [60, 160, 70, 150, 50, 170, 60, 190], starts: [1] },
    { story: 'a smaller step among them', shares: [60, 160, 70, 150, 50, 170, 260, 390], starts: [1] },
    { story: 'a step among such jumps', shares: [60, 160, 70, 150, 50, 170, 460, 590], starts: [7, 1] },
  ])('begin at $starts after $story', ({ shares, starts }) => expect(startsOf(served(...shares))).toEqual(starts));

  test.each([
    { cohorts: [3], starts: [1] },
    { cohorts: undefined, starts: [10, 1] },
  ])('begin at $starts if the last minute has 300 more requests in the cohorts $cohorts', ({ cohorts, starts }) =>
    expect(startsOf(made(10, (minute) => [OLD, NEW, minute === 10 && { ...NEW, requests: 300, cohorts }]))).toEqual(
      starts,
    ),
  );

  test.each([
    { shares: [500, 500, 1, 0], gone: 3 },
    { shares: [500, 500, 500], gone: undefined },
    { shares: [5, 5, 0], gone: undefined },
    { shares: [5, 5, 0, 0], gone: 2 },
    { shares: [500, 5, 5, 5, 5, 5, 0], gone: undefined },
    { shares: [0, 0, 0], gone: undefined },
  ])('a variant with $shares of 1,000 is gone after minute $gone', ({ shares, gone }) =>
    expect(goneAfter(served(...shares), 'new')).toBe(gone),
  );
});
