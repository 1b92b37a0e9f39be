// What each measure reads from the traffic, and how wide its interval is.
import { describe, expect, test } from 'vitest';
import { merge, pool } from '../../../src/cli/verdict/strata.js';
import { gapOf, gapsOver } from '../../../src/cli/verdict/gaps.js';
import { varianceByChance } from '../../../src/cli/verdict/interval.js';
import { ERRORS, MEASURES, TIME } from '../../../src/cli/verdict/measures.js';
import { goneAfter, stretchesOf } from '../../../src/cli/verdict/shares.js';
import { quantile } from '../../../src/cli/verdict/times.js';
import { presentOf, judged, made, NEW, OLD, says, split, summaryOf, USUAL } from '../made.js';

const near = (number) => expect.closeTo(number, 5);
const sample = (count, mean, variance = 0) => ({ count, mean, variance });
const sideOf = ({ variant }) => ({ new: 'variant', old: 'baseline', _MIXED: 'unknown' })[variant];
const strataOf = (name, traffic, tolerance = {}) =>
  MEASURES.find((one) => one.name === name).strata(traffic, sideOf, { ...USUAL, ...tolerance });

test('samples merge by their counts', () => expect(merge([sample(1, 8, 4), sample(3, 4, 8)])).toEqual(sample(4, 5, 7)));

test('strata pool by their smaller sides', () => {
  // They weigh 5 and 15.
  const { variant, baseline } = pool([
    { variant: sample(10, 4, 2), baseline: sample(10, 0) },
    { variant: sample(20, 8, 6), baseline: sample(60, 4) },
  ]);
  const uncertainty = 0.25 ** 2 / 10 + 0.75 ** 2 / 20;
  const variance = ((0.25 ** 2 * 2) / 10 + (0.75 ** 2 * 6) / 20) / uncertainty;
  expect(variant).toEqual(sample(near(1 / uncertainty), 7, near(variance)));
  expect(baseline.mean).toBe(3);
});

test('a share varies by chance at least as the mean of its two sides does', () => {
  const varianceOf = (own, other) =>
    varianceByChance(ERRORS, { variant: sample(100, own), baseline: sample(400, other) });
  expect([varianceOf(0.3, 0.1), varianceOf(1, 0)]).toEqual([near(0.21 / 100 + 0.09 / 400), near(0.25 / 80)]);
});

const comparisonOf = (strata, noise = 0, flags = 1) => ({
  criteria: { tolerance: USUAL, flags },
  strataOf: () => strata,
  noiseOf: () => ({ sure: noise, sign: noise < Infinity ? noise : 0 }),
});

test.each([
  { minutes: 3, routes: [''], slices: '3' },
  { minutes: 8, routes: [''], slices: '8 3' },
  { minutes: 9, routes: ['/a', '/b'], slices: '18 16 6 /a /b' },
  { minutes: 3, last: 9, routes: [''], slices: '3 2' },
])('no slice is empty or repeats another, for $minutes minutes of $routes', ({ minutes, last, routes, slices }) => {
  const traffic = made(minutes, () =>
    routes.flatMap((route) => [
      { ...OLD, route },
      { ...NEW, route, failed: 60 },
    ]),
  );
  const gaps = gapsOver(comparisonOf(strataOf('errors', traffic)), ERRORS, last ?? minutes);
  expect(gaps.map(({ route, strata }) => route ?? strata.length).join(' ')).toBe(slices);
});

describe('a gap', () => {
  const gapIn = (measure, strata, { tests, noise, flags } = {}) =>
    gapOf(comparisonOf(strata, noise, flags), { measure, strata, tests });
  const one = (variant, baseline) => [{ minute: 1, variant, baseline }];
  /** The standard error is 1, and the weight 1,000. */
  const TIMES = one(sample(2000, 30, 1500), sample(2000, 10, 500));
  const robbins = (size, risk = 0.01) => Math.sqrt((1 + 1 / size) * Math.log((1 + size) / (2 * risk) ** 2));
  const among = (z, tests) => Math.sqrt(z ** 2 + 2 * Math.log(tests));

  test.each([
    { given: {}, byRequests: robbins(2), byUsers: robbins(2), sign: 2 },
    { given: { tests: 10 }, byRequests: robbins(2, 0.001), byUsers: robbins(2, 0.001), sign: among(2, 10) },
    { given: { noise: 5 }, byRequests: robbins(2), byUsers: 14, sign: 10 },
    { given: { noise: 5, flags: 20 }, byRequests: robbins(2), byUsers: 5 * among(2.8, 20), sign: 10 },
    { given: { noise: Infinity }, byRequests: robbins(2), byUsers: Infinity, sign: 2 },
  ])('in a mean, for $given, reaches $byRequests by requests, and $byUsers by users', ({ given, ...margins }) => {
    const intervals = Object.entries(margins).map(([name, margin]) => [
      name,
      { low: near(20 - margin), high: near(20 + margin) },
    ]);
    expect(gapIn(TIME, TIMES, given)).toMatchObject({
      base: 10,
      added: 20,
      tolerated: 1.5,
      cap: 7.5,
      ...Object.fromEntries(intervals),
    });
  });

  test('in a share with no failures reaches as far as none are still likely', () => {
    const reach = (count) => 1 - Math.exp(-(robbins((750 * 0.01) / 5) ** 2) / (2 * count));
    expect(gapIn(ERRORS, one(sample(1000, 0), sample(3000, 0))).byRequests).toEqual({
      low: near(-reach(3000)),
      high: near(reach(1000)),
    });
  });

  test('in a share with many failures has the normal interval', () => {
    const margin = robbins((1e6 * 0.2) / 5) * Math.sqrt((0.3 * 0.7 + 0.1 * 0.9) / 2e6);
    expect(gapIn(ERRORS, one(sample(2e6, 0.3), sample(2e6, 0.1))).byRequests).toEqual({
      low: near(0.2 - margin),
      high: near(0.2 + margin),
    });
  });

  test.each([
    { added: [0, 0, 0, 9, 9, 9], times: 1 },
    { added: [0, 0, 9, 0, 0, 0], times: 1 },
    { added: [0, 4, 0, 9, 0, 6], times: (16 + 16 + 36) / 3 / 2 },
  ])('widens $times times in variance if the minutes differ as $added', ({ added, times }) => {
    const strata = added.map((mean, minute) => ({ ...TIMES[0], minute, variant: sample(2000, 10 + mean, 1500) }));
    const gap = gapIn(TIME, strata.reverse());
    expect(gap.byRequests.high - gap.added).toEqual(near(robbins(12) * Math.sqrt(times / 6)));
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

  test('varies within a route, and not as the routes differ', () => {
    const routes = (side) => [2, 60].map((ms) => ({ ...side, route: `/${ms}`, ms }));
    const [{ baseline }] = strataOf(
      'time',
      made(1, () => [OLD, NEW].flatMap(routes)),
    );
    expect(baseline.variance / baseline.mean ** 2).toEqual(near(0.09));
  });

  test('with no buckets, varies by as much as its mean', () => {
    const [{ baseline }] = strataOf('time', { ...split(1), times: [] });
    expect(baseline.variance).toEqual(near(0.04 ** 2));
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
    expect(tailOf(USUAL_TIMES, USUAL_TIMES, tolerance).baseline.mean).toEqual(near(likely));
  });

  const tailed = (ms, usual = USUAL_TIMES, criteria?) => says(split(12, { ms }, { ms: usual }), criteria);

  test('is worse where a few requests take long, whether the rest are quicker or not', () => {
    const quicker = { 20: 400, 30: 170, 300: 30 };
    expect([tailed(quicker), tailed(quicker, USUAL_TIMES, { allowed: ['tail'] })]).toEqual(['worse: tail', 'fine']);
    expect(tailed({ 20: 200, 40: 348, 150: 40, 260: 12 })).toBe('worse: tail');
  });

  test('is never worse by an even slowdown within the tolerance, even across a bound', () =>
    expect(says(split(60, { ms: { 22: 200, 44: 360, 264: 40 } }, { ms: { 20: 200, 40: 360, 240: 40 } }))).toBe('fine'));

  test('is not judged in minutes in which the baseline mostly fails', () =>
    expect(
      strataOf(
        'tail',
        split(3, {}, (minute) => minute === 2 && { failed: 301 }),
      ).map(({ minute }) => minute),
    ).toEqual([1, 3]));
});

describe('hangs', () => {
  const growing =
    (each, start = 0) =>
    (minute) => ({ open: start + each * minute, growth: each });

  test('are the growth of the open requests beyond those under way, for each that arrives', () => {
    // An eighth of a minute's arrivals are under way.
    const [{ variant }] = strataOf('hangs', split(1, { open: 200, growth: 200 }, { open: 75, ms: 7500 }));
    expect(variant).toEqual(sample(800, near(100 / 800), near(2 / 8 + 0.25)));
    expect(strataOf('hangs', split(1, { open: 9000, growth: -60 }, { open: 9000, ms: 90_000 }))[0].variant).toEqual(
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
    { story: 'streams move over', change: growing(50), usual: growing(-50, 5000), word: 'fine' },
    { story: 'one in 300 hangs', change: growing(2), usual: { open: 0 }, word: 'pile-up' },
    { story: 'one in 300 hangs on both sides', change: {}, usual: growing(2), word: 'fine' },
    {
      story: 'two hang in all',
      change: (minute) => minute > 10 && growing(1, -10)(minute),
      usual: { open: 0 },
      word: 'fine',
    },
    {
      story: 'its open requests only swing',
      change: (minute) => ({ open: minute % 2 ? 100 : 130, growth: minute % 2 ? -30 : 30 }),
      usual: { open: 100, requests: 6000 },
      word: 'fine',
    },
    {
      story: 'requests of ten minutes fill up',
      change: growing(200),
      usual: { open: 6000, ms: 600_000 },
      word: 'fine',
    },
    {
      story: 'it has more open than slow requests explain',
      change: growing(200),
      usual: { open: 600, ms: 60_000 },
      word: 'worse: hangs',
    },
  ])('where $story, it is $word', ({ change, usual, word }) => expect(says(split(12, change, usual))).toBe(word));

  test('are not what the baseline has lost for good, which counts once', () => {
    const opens = [80, 100, 80, 60];
    const baseline = (minute) => ({
      ...OLD,
      open: opens[minute - 1],
      growth: opens[minute - 1] - (opens[minute - 2] ?? 100),
    });
    const strata = strataOf(
      'hangs',
      made(4, (minute) => [baseline(minute), { ...NEW, open: 100 }]),
    );
    expect(strata.map(({ variant }) => variant.count * variant.mean)).toEqual([-20, 0, 0, -20].map(near));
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
    const { byUsers, added } = presentOf(name, judged(traffic));
    return byUsers.high - added;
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
    const variance = jackknife(10) - 0.01 ** 2 / (12 * 25);
    expect((marginOf(made(30, () => [...routes(OLD), ...routes(NEW)])) / 2.8) ** 2 / variance).toEqual(near(2));
  });

  test.each([
    { mean: 40, word: 'no-proof' },
    { mean: 48, word: 'most-users' },
    { mean: 50, word: 'users-differ' },
    { mean: 60, word: 'worse: time' },
  ])('who differ, and take $mean ms in place of 40, are $word', ({ mean, word }) => {
    const traffic = made(30, () => [...uneven(OLD, 40, 12), ...uneven(NEW, mean, 12)]);
    expect(summaryOf(traffic).unit).toBe('user');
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
    { keyed: 900, word: 'few-users', unit: 'user' },
  ])(
    'of whom three have $keyed requests beside 600 with no key, and a tenth fail, are $word',
    ({ keyed, word, unit }) => {
      const sideOf = (side, failing) => [
        { ...side, cohorts: [''], failed: failing * 600 },
        { ...side, cohorts: [1, 2, 3], requests: keyed, failed: failing * keyed },
      ];
      const traffic = made(5, () => [...sideOf(OLD, 0), ...sideOf(NEW, 0.1)]);
      expect([says(traffic), summaryOf(traffic).unit]).toEqual([word, unit]);
    },
  );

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
    { count: 7, change: { failed: 60 }, word: 'few-users' },
    { count: 8, change: { failed: 60 }, word: 'worse: errors' },
    { count: 7, change: { open: 60, growth: 60 }, word: 'few-users' },
  ])('in $count cohorts, with $change, are $word', ({ count, change, word }) => {
    expect(says(split(10, { cohorts: EVEN.slice(0, count), ...change }, { open: 0 }))).toBe(word);
    if (count === 7)
      expect(says(split(10, { cohorts: EVEN, ...change }, { open: 0, cohorts: EVEN.slice(1) }))).toBe(word);
  });

  test.each([[['']], [[]]])('with the cohorts %j, it judges by requests', (cohorts) =>
    expect(summaryOf(split(10, {}, { cohorts }))).toMatchObject({ verdict: 'fine', unit: 'request' }),
  );

  test('with no targeting key are no cohort of their own', () =>
    expect(says(made(10, () => [OLD, NEW].flatMap((side) => [side, { ...side, cohorts: [''], ms: 90 }])))).toBe(
      'fine',
    ));

  test.each([
    { route: '', requests: 6000, word: 'few-users' },
    { route: '/export', requests: 30, word: 'few-users' },
  ])('one broken client, on the route "$route", is $word', ({ route, requests, word }) => {
    const usual = (side) => [
      { ...side, requests: 60_000, failed: 600 },
      { ...side, route: '/export' },
    ];
    const broken = { ...NEW, route, requests, failed: requests, cohorts: [3] };
    expect(says(made(30, () => [...usual(OLD), ...usual(NEW), broken]))).toBe(word);
  });

  test('one whose requests fail takes off a sign only what it has added', () => {
    const signWith = (failed) =>
      presentOf(
        'errors',
        judged(made(10, () => [OLD, { ...NEW, failed: 9 }, { ...NEW, requests: 75, cohorts: [8], failed }])),
      ).sign.low;
    expect(signWith(75)).toBeGreaterThanOrEqual(signWith(75 * 0.015));
  });

  test('differ in time by their successes alone', () => {
    const failing = (side) => uneven(side, 40, 0).map((entry, index) => ({ ...entry, failed: 200 * index }));
    const { byUsers, byRequests } = presentOf('time', judged(made(30, () => [OLD, NEW].flatMap(failing))));
    expect(byUsers).toEqual(byRequests);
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
    expect(summaryOf(made(10, () => [OLD, NEW, { ...OLD, ...older }, { ...NEW, ...older, failed: 3 }]))).toMatchObject({
      verdict: 'worse',
      services: ['older'],
      unit: 'request',
    });
    const calm = made(10, () => [OLD, NEW].flatMap((side) => [side, { ...side, ...older, requests: 600 }]));
    expect(summaryOf(calm)).toMatchObject({ verdict: 'fine', unit: 'request' });
  });

  test('of one service do not hide the harm of another', () => {
    const other = { service: 'other', requests: 60_000 };
    expect(
      summaryOf(
        made(10, () => [OLD, { ...NEW, ms: 50 }, ...uneven(OLD, 40, 30, other), ...uneven(NEW, 40, 30, other)]),
      ),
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
  const startsOf = (traffic) =>
    stretchesOf(traffic, 'new')
      .map(({ first }) => first)
      .reverse();

  test('are cut where they change, the earliest first', () =>
    expect(stretchesOf(served(100, 110, 500, 520), 'new')).toMatchObject([
      { first: 1, last: 2, own: 210, all: 2000 },
      { first: 3, last: 4, own: 1020, all: 2000 },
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
