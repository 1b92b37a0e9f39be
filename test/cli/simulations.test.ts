// The verdict on seeded traffic, asked after each minute. `npm run simulate:check` measures the same rollouts at length.
import { describe, expect, test } from 'vitest';
import { describeCheck } from '../../src/cli/print/check.js';
import {
  errors,
  hangs,
  HARMFUL,
  HARMFUL_FROM_MINUTE_40,
  HARMLESS,
  MISLEADING,
  onTwentyRoutes,
  slower,
} from './rollouts.js';
import { firstMinutes, median, resultsOf, seeds, USUAL } from './simulate.js';

const medianMinute = (verdict, rollout, runs = 7) =>
  median(seeds(runs).map((seed) => firstMinutes(rollout, seed, verdict)[verdict]));
const runsCalled = (verdict, rollout, runs) =>
  seeds(runs).filter((seed) => firstMinutes(rollout, seed)[verdict] < Infinity).length;
const lastResult = (rollout) => [...resultsOf({ minutes: 20, ...rollout }, 1)].at(-1);
const lastLine = (rollout) => describeCheck(lastResult(rollout)).at(-1);

describe('the median run', () => {
  test.each(Object.entries(HARMFUL))('is soon called worse: %s', (_name, rollout) =>
    expect(medianMinute('worse', rollout)).toBeLessThanOrEqual(rollout.within),
  );

  test.each(Object.entries(HARMLESS))('is soon called fine: %s', (_name, rollout) =>
    expect(medianMinute('fine', rollout)).toBeLessThanOrEqual(rollout.within),
  );

  test.each(Object.entries(HARMFUL_FROM_MINUTE_40))('is called worse after minute 40: %s', (_name, rollout) => {
    expect(medianMinute('worse', rollout, 3)).toSatisfy((minute) => minute > 40 && minute <= 50);
  });

  test.each([{ exportSeconds: 15 }, { exportSeconds: 120 }, { restartMinutes: 5 }])(
    'gets its verdict with %j',
    (exports) => {
      for (const harm of [errors(0.05), slower(1.3), hangs(0.3)])
        expect(medianMinute('worse', { ...harm, ...exports })).toBeLessThanOrEqual(8);
      expect(medianMinute('fine', exports)).toBeLessThanOrEqual(10);
    },
  );
});

describe('of 200 runs that are asked each minute for an hour, at most 2', () => {
  test('are called worse if they are harmless', () => expect(runsCalled('worse', {}, 200)).toBeLessThanOrEqual(2));

  test.each([
    ['2.5% errors', errors(0.025)],
    ['20% more time', slower(1.2)],
  ])('are called fine with %s', (_name, rollout) => expect(runsCalled('fine', rollout, 200)).toBeLessThanOrEqual(2));
});

const failuresUnder = (labels, rollout = errors(0.05)) => ({
  ...rollout,
  relabel: ({ failed, flags }) => failed && flags[0][1] === 'new' && labels,
});

describe('never worse', () => {
  test.each(Object.entries(MISLEADING))('%s', (_name, rollout) => expect(runsCalled('worse', rollout, 3)).toBe(0));

  test('The baseline’s failures have lost their route', () => {
    const relabel = ({ failed, flags }) => failed && flags[0][1] === 'old' && { route: '_OTHER' };
    expect(runsCalled('worse', { shape: () => ({ errorRate: 0.03 }), relabel, minutes: 30 }, 3)).toBe(0);
  });

  test('Streams of ten minutes move over to it, and are left out of the histogram', () => {
    const rollout = (minute) => (minute < 20 ? 0.05 : 0.7);
    const shape = ({ random }) => random() < 0.2 && { slowdown: 12_000, route: '/events' };
    const relabel = ({ route }) => route === '/events' && { variant: 'a third' };
    expect(runsCalled('worse', { rollout, shape, relabel, since: 19, minutes: 40 }, 3)).toBe(0);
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
    ['The histogram has overflowed', { faults: [{ service: 'shop (production)', fault: 'overflow' }] }],
    ['2% of its requests hang', hangs(0.02)],
    ['Production has too little of it to tell, beside a busy staging', { perSecond: 0.5, staging: {} }],
    ['Everybody in production has it, beside a healthy staging', { rollout: () => 1, staging: {} }],
  ])('%s', (_name, rollout) => expect(runsCalled('fine', { ...rollout, minutes: 25 }, 3)).toBe(0));
});

test.each([
  { rollout: { rollout: () => 0 }, reason: 'not-served' },
  { rollout: { rollout: (minute) => (minute < 15 ? 0.5 : 0) }, reason: 'not-served' },
  { rollout: { rollout: () => 1 }, reason: 'no-baseline' },
  { rollout: { stopsAt: 15 }, reason: 'stopped' },
  { rollout: { rollout: (minute) => (minute < 19 ? 0.25 : 0.5) }, reason: 'too-little' },
  { rollout: errors(0.5, 19), reason: 'leaning' },
])('a rollout is undecided as $reason', ({ rollout, reason }) =>
  expect(lastResult(rollout)).toMatchObject({ verdict: 'undecided', doubt: { reason } }),
);

test('the minutes that it says it needs are about those that it takes', () => {
  const rollout = { perSecond: 4 };
  const said = seeds(9)
    .map((seed) => 6 + [...resultsOf({ ...rollout, minutes: 6 }, seed)].at(-1).doubt.minutesMore)
    .filter(Boolean);
  expect(median(said) / medianMinute('fine', rollout, 9)).toSatisfy((ratio) => ratio > 0.5 && ratio < 2);
});

test.each([
  { rollout: errors(0.05), tolerance: { errors: 0.1 } },
  { rollout: slower(1.3), tolerance: { slowdown: 0.5 } },
])('harm within the tolerance $tolerance is fine', ({ rollout, tolerance }) => {
  expect(lastResult({ ...rollout, tolerance: { ...USUAL, ...tolerance } }).verdict).toBe('fine');
});

test.each([
  [errors(0.05), /^new fails [4-6]\.\d times as often \([34]\.\d to [5-9]\.\d\), as 500\.$/],
  [onTwentyRoutes({ errorRate: 1 }), /, mostly on \/0, as 500\.$/],
  [
    { shape: ({ isNew }) => ({ errorRate: isNew ? 0.1 : 0 }) },
    /^new fails (9|10)\.\d% of its requests where old fails none/,
  ],
  [slower(1.3), /^new takes 1\.[23]\d times as long \(1\.2\d to 1\.3\d\)\.$/],
  [hangs(0.3), /^new hangs: about (2[89]|3[01])\.\d% more of its requests stay open/],
  [{}, / at most 0\.\d% more of new's requests fail, and they take at most \d\.\d% longer\.$/],
])('the last line says how much, and where: %#', (rollout, line) => expect(lastLine(rollout)).toMatch(line));

test('harm in production names production alone, and counts only its requests', () => {
  const [headline, , , old] = describeCheck(lastResult({ ...errors(0.1), staging: {} }));
  expect(headline).toBe('checkout: new is worse than old, in shop (production), over 20 minutes');
  expect(old).toMatch(/^old +1[12],\d{3} +[01]\.\d% +\d +4\d ms +1\d\d ms$/);
});
