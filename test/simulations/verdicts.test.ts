// The verdict on seeded traffic, asked after each minute. `npm run simulate` measures the same rollouts at length.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { describeCheck } from '../../src/cli/print/check.js';
import { reportOf } from '../../src/cli/print/report.js';
import { judge } from '../../src/cli/verdict/verdict.js';
import { ALL_REASONS } from '../../src/cli/verdict/findings.js';
import { listOf, wordOf } from '../cli/made.js';
import * as rollouts from './rollouts.js';
import { errors, hangs, onTwentyRoutes, slower, whenNew } from './rollouts.js';
import { firstMinutes, median, namedIn, resultsOf, scansOf, seeds } from './simulate.js';

const { HARMFUL, HARMFUL_LATER, HARMFUL_SWITCHES, HARMLESS, HARMLESS_SWITCHES, MISLEADING, MISLEADING_SWITCHES } =
  rollouts;

const runsOf = (rollout, runs, until?) => Promise.all(seeds(runs).map((seed) => firstMinutes(rollout, seed, until)));

/** From the start of the harm, or the switch. */
async function medianMinute(verdict, { from = 0, ...rollout }) {
  const runs = await runsOf({ ...rollout, asksFrom: Math.floor(from) + 1 }, 7, verdict);
  return median(runs.map((run) => run[verdict])) - from;
}
const runsCalled = async (verdict, rollout, runs) =>
  (await runsOf(rollout, runs)).filter((run) => run[verdict] < Infinity).length;
const lastResult = async ({ minutes = 20, ...rollout }) =>
  (await listOf(resultsOf({ minutes, ...rollout, asksFrom: minutes }, 1)))[0];
const linesOf = async (rollout) => describeCheck(reportOf(await lastResult(rollout), 0));

describe('the median run', () => {
  test.each(Object.entries({ ...HARMFUL, ...HARMFUL_SWITCHES }))('is soon called worse: %s', async (_name, rollout) =>
    expect(await medianMinute('worse', rollout)).toBeLessThanOrEqual(rollout.within),
  );

  test.each(Object.entries({ ...HARMLESS, ...HARMLESS_SWITCHES }))('is soon called fine: %s', async (_name, rollout) =>
    expect(await medianMinute('fine', rollout)).toBeLessThanOrEqual(rollout.within),
  );

  test.each([{ exportSeconds: 15 }, { exportSeconds: 120 }, { restartMinutes: 5 }])(
    'gets its verdict with %j',
    async (exports) => {
      for (const harm of [errors(0.05), hangs(0.3)])
        expect(await medianMinute('worse', { ...harm, ...exports })).toBeLessThanOrEqual(8);
      expect(await medianMinute('worse', { ...slower(1.3), ...exports })).toBeLessThanOrEqual(16);
      expect(await medianMinute('fine', exports)).toBeLessThanOrEqual(10);
    },
  );
});

test.each(Object.entries(HARMFUL_LATER))(
  'harm that begins late is soon worse, and stays so: %s',
  async (_name, rollout) => {
    const asksFrom = Math.floor(rollout.from + rollout.within);
    for (const seed of seeds(3)) {
      const verdicts = (await listOf(resultsOf({ ...rollout, asksFrom, minutes: asksFrom + 12 }, seed))).map(
        ({ findings }) => findings[0].reason,
      );
      expect(new Set(verdicts)).toEqual(new Set(['worse']));
    }
  },
);

// By requests, or the margin for users would hide a margin for requests that is too narrow. That of one look clears 5 to 8.
describe('of 200 runs that are asked each minute for half an hour, at most 2', () => {
  const asked = { minutes: 30, users: 100, hasCohorts: false };

  test('are called worse if they are harmless', async () =>
    expect(await runsCalled('worse', asked, 200)).toBeLessThanOrEqual(2));

  test.each([
    ['just the tolerated errors', errors(0.02)],
    ['just the tolerated time', slower(1.15)],
  ])('are called fine with %s', async (_name, rollout) =>
    expect(await runsCalled('fine', { ...asked, ...rollout }, 200)).toBeLessThanOrEqual(2),
  );
});

describe('scan, among 20 flags for users who differ,', () => {
  async function named(rollout) {
    const scenario = { ...rollouts.NINETEEN_FLAGS, differ: true, minutes: 7, asksFrom: 7, ...rollout };
    return (await Promise.all(seeds(3).map((seed) => listOf(scansOf(scenario, seed)))))
      .flat()
      .map((scan) => namedIn(scan));
  }

  test('names the bad one alone', async () =>
    expect(await named(whenNew({ addedErrors: 0.04 }))).toEqual(Array(3).fill(['checkout=new'])));

  test('names none whose users are slower by chance, though it would look worse alone', async () => {
    const scenario = { ...rollouts.NINETEEN_FLAGS, users: 2000, differ: true, minutes: 60, asksFrom: 60 };
    const [scan] = await listOf(scansOf(scenario, 7));
    const alone = scan.results.map(
      ({ question, traffic }) => judge(traffic, { ...question, flags: 1 }).findings[0].reason,
    );
    expect(alone).toContain('worse');
    expect(namedIn(scan)).toEqual([]);
  });

  test('names both of two that do different harm', async () => {
    const shape = ({ isNew, has, random }) => ({
      addedErrors: 0.1 * isNew,
      outcome: has('flag-1') && random() < 0.1 ? 'degraded' : 'ok',
    });
    const rollout = (minute) => (minute < 2 ? 0 : 0.5);
    const targeted = { 'flag-1': (user, minute) => minute > 2 && user.id % 2 };
    expect(await named({ shape, rollout, targeted, otherFlags: [0.5], minutes: 9, asksFrom: 9 })).toEqual(
      Array(3).fill(['checkout=new', 'flag-1=on']),
    );
  });

  test.each(Object.entries(rollouts.OVERLAPPING))('does not name a harmless flag %s', async (_name, rollout) =>
    expect(await named({ ...rollout, differ: false })).toEqual(Array(3).fill(['checkout=new'])),
  );

  test('does not name it once the bad one is rolled back', async () => {
    const rollout = (minute) => (minute < 5 ? 0.5 : 0);
    const scenario = { ...whenNew({ addedErrors: 0.3 }), agreement: 0.8, rollout, otherFlags: [0.5], differ: false };
    expect(await named(scenario)).toEqual([[], [], []]);
  });
});

describe('where a fifth of the users pay, and take twice as long,', () => {
  const pays = ({ id }) => id % 5 === 0;
  const paying = (from, slowerFrom = Infinity) => ({
    differ: true,
    rollout: (minute, user) => +(minute >= from && pays(user)),
    shape: ({ user, isNew, minute }) => ({ slowdown: (pays(user) ? 2 : 1) * (isNew && minute >= slowerFrom ? 2 : 1) }),
  });

  test.each([
    ['a flag that they have had since its first minute', paying(0), 'no-past'],
    ['a harmless flag that is launched to them', paying(100), 'unchanged'],
    ['their flag, which turns twice as slow again,', paying(0, 100), 'worse'],
    ['a flag that is launched to them, and doubles their time,', paying(100, 100), 'worse'],
  ])('%s gets its verdict in each scan of the next two hours', async (_name, rollout, word) => {
    for (const seed of seeds(3)) {
      const scans = await listOf(scansOf({ ...rollout, minutes: 230, asksFrom: 120, asksEach: 10 }, seed));
      const own = scans.flatMap(({ results }) => results.filter(({ question }) => question.variant === 'new'));
      expect(own.map(({ findings }) => findings[0].reason)).toEqual(Array(12).fill(word));
    }
  });
});

test('a harmless launch to slower users raises no alert in its first minutes', async () => {
  const pays = ({ id }) => id % 5 === 0;
  const launch = {
    rollout: (minute, user) => +(minute >= 70 && pays(user)),
    shape: ({ user }) => pays(user) && { slowdown: 2 },
  };
  for (const seed of seeds(6)) {
    const scans = await listOf(scansOf({ ...launch, users: 2000, differ: true, minutes: 80, asksFrom: 71 }, seed));
    expect(scans.flatMap((scan) => namedIn(scan))).toEqual([]);
  }
});

test.each([
  ['Bursts and long tails, harmless', 16, 20],
  ['Bursts and long tails, harmless at 10%', 12, 20],
  ['Bursts and long tails, 3% more errors', 0, 0],
])('%s: of 20 pipelines, %i to %i go on', async (name, least, most) => {
  const runs = await runsOf({ ...{ ...MISLEADING, ...rollouts.HARD_TO_TELL }[name], minutes: 20 }, 20);
  expect(runs.filter(({ goesOn }) => goesOn).length).toSatisfy((count) => count >= least && count <= most);
});

test.each(Object.entries({ ...rollouts.STEPS_HARMFUL, ...rollouts.STEPS_HARMLESS }))(
  'the pipeline ends as it should: %s',
  async (name, { ends, ...rollout }) => {
    const runs = await runsOf({ ...rollout, asksFrom: rollout.minutes - 1 }, 10);
    const right = runs.filter(({ advice, ending }) => ends.includes(advice) || ends.includes(ending.reason));
    expect(right.length).toBeGreaterThanOrEqual(name in rollouts.STEPS_HARMFUL ? 9 : 7);
    if (name in rollouts.STEPS_HARMFUL) expect(runs.filter(({ goesOn }) => goesOn)).toEqual([]);
    else expect(runs.filter(({ worse }) => worse < Infinity)).toEqual([]);
  },
);

const failuresUnder = (labels, rollout = errors(0.05)) => ({
  ...rollout,
  relabel: ({ failed, flags }) => failed && flags[0][1] === 'new' && labels,
});

describe('never worse', () => {
  test.each(Object.entries({ ...MISLEADING, ...MISLEADING_SWITCHES }))('%s', async (_name, rollout) =>
    expect(await runsCalled('worse', rollout, 3)).toBe(0),
  );

  test('The baseline’s failures have lost their route', async () => {
    const relabel = ({ failed, flags }) => failed && flags[0][1] === 'old' && { route: '_OTHER' };
    expect(await runsCalled('worse', { shape: () => ({ errorRate: 0.03 }), relabel, minutes: 30 }, 3)).toBe(0);
  });

  test('Streams of ten minutes move over to it, and are left out of the histogram', async () => {
    const rollout = (minute) => (minute < 20 ? 0.05 : 0.7);
    const shape = ({ random }) => random() < 0.2 && { slowdown: 12_000, route: '/events' };
    const relabel = ({ route }) => route === '/events' && { variant: 'a third' };
    expect(await runsCalled('worse', { rollout, shape, relabel, since: 19, minutes: 40 }, 3)).toBe(0);
  });
});

describe('never fine', () => {
  test.each([
    ...['_MIXED', '_ERROR', '_OTHER', ''].map((variant) => [
      `Its failures have the variant "${variant}"`,
      failuresUnder({ variant }),
    ]),
    ['Its failures are on a route that only it has', failuresUnder({ route: '/new' })],
    ['Its failures have the route _OTHER', failuresUnder({ route: '_OTHER' })],
    ...['_OTHER', '/none'].map((route) => [
      `All failures have the route ${route}`,
      { ...errors(0.03), relabel: ({ failed }) => failed && { route } },
    ]),
    [
      'The histogram has overflowed',
      { faults: [{ place: { service: 'shop (production)' }, minute: 1, fault: 'overflow' }] },
    ],
    ['2% of its requests hang', hangs(0.02)],
    ['Production has too little of it to tell, beside a busy staging', { perSecond: 0.5, staging: {} }],
    ['Everybody in production has it, beside a healthy staging', { rollout: () => 1, staging: {} }],
  ])('%s', async (_name, rollout) => expect(await runsCalled('fine', { ...rollout, minutes: 25 }, 3)).toBe(0));
});

test.each([
  { rollout: { rollout: () => 0 }, reason: 'not-served' },
  { rollout: { rollout: (minute) => (minute < 15 ? 0.5 : 0) }, reason: 'not-served' },
  { rollout: { rollout: () => 1 }, reason: 'no-baseline' },
  { rollout: { stopsAt: 15 }, reason: 'stopped' },
  { rollout: { rollout: (minute) => (minute < 19 ? 0.25 : 0.5) }, reason: 'too-little' },
  { rollout: errors(0.5, 19), reason: 'few-users' },
])('a rollout is undecided as $reason', async ({ rollout, reason }) =>
  expect(wordOf(await lastResult(rollout))).toBe(reason),
);

test.each([
  { rollout: errors(0.05), tolerance: { errors: 0.1 } },
  { rollout: slower(1.3), tolerance: { slowdown: 0.5 } },
])('harm within the tolerance $tolerance is fine', async ({ rollout, tolerance }) => {
  expect(wordOf(await lastResult({ ...rollout, tolerance }))).toBe('fine');
});

test.each([
  [
    errors(0.05),
    /^Roll it back\. new fails [4-6]\.\d times as often: [34]\.\d% more of its requests \([23]\.\d% to [45]\.\d%\), as 500\.$/,
  ],
  [onTwentyRoutes({ errorRate: 1 }), /, on \/0, as 500\.$/],
  [
    { shape: ({ isNew }) => ({ errorRate: isNew ? 0.1 : 0 }) },
    / new fails (9|10)\.\d% of its requests where old fails none/,
  ],
  [slower(1.3), / new takes 1\.[23]\d times as long \(1\.2\d to 1\.3\d\)\.$/],
  [hangs(0.3), / new hangs: (2[89]|3[01])\.\d% more of its requests \(.+\) stay open/],
  [rollouts.tail(), / new has a slow tail: [23]\.\d% more of its requests .* pass --allow tail\.$/],
  [
    {},
    /^Go on\. With 99% confidence, .* rules out a rise in errors of over 0\.\d% of requests and a slowdown of over \d\.\d%\. Examined: errors, hangs, time, the slow tail, rejected requests and failed calls\.$/,
  ],
  [slower(1.08), /It is worse in time, but within the tolerance\./],
  [
    { users: 200, differ: true, ...slower(0.8) },
    /^Wait\. No harm was found, but this data can only rule out .* of over \d/,
  ],
  [{ minutes: 3 }, /^Wait\. In shop \(production\), new has had 1,\d+ requests in 2 whole minutes/],
  [
    { users: 40, shape: ({ isNew, user }) => isNew && user.id < 3 && { errorRate: 1 } },
    /^Hold\. new fails .* may be down to a few of its users/,
  ],
  [
    MISLEADING['It retries the 5% that failed, which then take five times as long'],
    /^Hold\. new takes 1\.\d+ times as long .* also fails or rejects fewer requests.*a wider --max-slowdown\.$/,
  ],
  [rollouts.switched(), /^Go on\. Going by how the service varied before, .* Not examined: the slow tail\.$/],
])('the last line says how much, and where: %#', async (rollout, line) =>
  expect((await linesOf(rollout)).at(-1)).toMatch(line),
);

test('harm in production names production alone, and counts only its requests', async () => {
  const [headline, , , , , old] = await linesOf({ ...errors(0.1), staging: {} });
  expect(headline).toBe('checkout: new is worse than old, in shop (production), since 00:00 UTC');
  expect(old).toMatch(/^old +1[12],\d{3} +[01]\.\d% +\d +4\d ms +100–250 ms$/);
});

test.each([
  [{}, /^Judged by user, at a share of (49|50)\.\d%\.$/],
  [{ unit: 'request' }, /^Judged by requests, not by user, at a share of [\d.]+%\.$/],
  [{ hasCohorts: false }, /^Judged by requests, not by user.* There are no cohorts/],
  [rollouts.switched(), /^This is a comparison in time: old was last served at about 00:46 UTC/],
])('the second line says how it was judged: %#', async (rollout, line) =>
  expect((await linesOf(rollout))[1]).toMatch(line),
);

test('the docs describe every field of --json, and every reason', async () => {
  const { summary } = reportOf(await lastResult(errors(0.05)), 0);
  const [measure] = summary.measures;
  expect(measure).toMatchObject({
    name: 'errors',
    added: expect.closeTo(0.04, 2),
    tolerated: 0.01,
    part: { route: null, since: summary.since, until: '1970-01-01T00:20:00.000Z' },
  });
  const fields = [summary, summary.tolerances, measure, measure.part, summary.variants[0]].flatMap(Object.keys);
  const reasons = ALL_REASONS;
  const docs = readFileSync('docs/verdicts.md', 'utf8');
  expect([...fields, ...reasons].filter((name) => !docs.includes(`\`${name}\``))).toEqual([]);
});
