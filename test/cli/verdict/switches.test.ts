// A flag that everyone is given at once.
import { describe, expect, test } from 'vitest';
import { pool } from '../../../src/cli/verdict/strata.js';
import { firstMinuteNeeded } from '../../../src/cli/verdict/switch.js';
import { estimateOf, judged, made, NEW, OLD, placeOf, says, switched, wordOf } from '../made.js';

const since =
  (start, change, usual = {}) =>
  (minute) => ({ ...usual, ...(minute >= start && change) });

describe('a switch', () => {
  test.each([
    { story: 'it fails', after: 3, at: since(1, { failed: 60 }), word: 'worse: errors' },
    { story: 'it fails', after: 40, at: since(1, { failed: 60 }), word: 'worse: errors' },
    { story: 'it is slower', after: 5, at: since(1, { ms: 60 }), word: 'worse: time' },
    {
      story: 'it hangs',
      after: 4,
      at: (minute) => since(1, { open: 90 * minute, growth: 90 }, { open: 0 })(minute),
      word: 'worse: hangs',
    },
    { story: 'its cache is cold', after: 9, at: (minute) => ({ ms: [150, 100, 60][minute - 1] ?? 40 }), word: 'fine' },
    { story: 'nothing changes', after: 4, word: 'too-little' },
    { story: 'nothing changes', after: 5, word: 'fine' },
    { story: 'an outage begins four minutes later', after: 20, at: since(5, { failed: 60 }), word: 'leaning' },
    { story: 'an outage begins three minutes later', after: 20, at: since(4, { failed: 200 }), word: 'worse: errors' },
    { story: 'an outage began before', after: 20, at: since(-8, { failed: 60 }), word: 'leaning' },
    {
      story: 'it failed for six minutes',
      after: 9,
      at: (minute) => ({ failed: minute > 0 && minute <= 6 ? 60 : 0 }),
      word: 'leaning',
    },
    {
      story: 'it failed for seven minutes',
      after: 9,
      at: (minute) => ({ failed: minute > 0 && minute <= 7 ? 60 : 0 }),
      word: 'worse: errors',
    },
    {
      story: 'its own minutes were mixed',
      after: 9,
      at: (minute) => ({ failed: minute > -2 && minute <= 0 ? 600 : 0 }),
      word: 'fine',
    },
    {
      story: 'the speed has varied',
      after: 20,
      at: (minute) => ({ ms: minute > 0 ? 40 : 40 + 5 * Math.sign(minute + 23) }),
      word: 'no-proof',
    },
  ])('where $story is $word after $after minutes', ({ after, at, word }) => {
    const result = judged(switched(after, at));
    expect([wordOf(result), result.switchMinute, result.unit]).toEqual([word, 45, 'request']);
  });

  test('has the margin of the six minutes before it that differed most', () => {
    const { base, bias, high, added } = estimateOf(
      'time',
      judged(switched(20, (minute) => ({ ms: minute > -20 && minute <= -17 ? 60 : 40 }))),
    );
    const mean = 0.04 + (3 * 0.02) / 43;
    expect({ base, bias, margin: high - added }).toEqual({
      base: expect.closeTo(mean, 6),
      bias: expect.closeTo(0.06 - mean, 6),
      margin: expect.closeTo(0.01, 6),
    });
  });

  test.each([
    { story: 'gives the flag its routes', before: { '': 1200 }, word: 'worse: errors', route: '' },
    { story: 'takes them from a few requests', before: { '': 100, '/a': 1100 }, word: 'worse: errors', route: '/a' },
  ])('that $story is compared on the route "$route"', ({ before, word, route }) => {
    const result = judged({
      ...made(55, (minute) =>
        minute > 45
          ? [{ ...NEW, route: '/a', requests: 1200, failed: 120 }]
          : Object.entries(before).map(([route, requests]) => ({ ...OLD, route, requests })),
      ),
      first: 46,
    });
    expect([wordOf(result), result.harm.slice.strata[0].route]).toEqual([word, route]);
  });

  test('counts the time before once among its first six minutes, and the minute of the switch not at all', () => {
    const { slice } = estimateOf('errors', judged(switched(6)));
    expect(slice.strata.map(({ minute }) => minute)).toEqual([46, 47, 48, 49, 50, 51]);
    expect(pool(slice.strata).baseline.count).toBeCloseTo(43 * 600);
    expect(judged(switched(4)).doubt).toEqual({ reason: 'too-little', isNewShare: true });
  });

  test('takes no piece of under six minutes from the end of the time before', () => {
    const { high, added } = estimateOf('time', judged(switched(20, (minute) => ({ ms: minute === -2 ? 100 : 40 }))));
    expect(high - added).toBeCloseTo(0.06 / 6, 6);
  });

  test('is compared route by route', () => {
    const routes = (change) => ({
      ...made(60, (minute) => {
        const side = minute > 45 ? NEW : OLD;
        return [
          { ...side, route: '/home', ms: minute < 20 ? 30 : 40 },
          { ...side, route: '/report', ms: 400, requests: minute > 45 ? 600 : 60, ...(minute > 45 && change) },
        ];
      }),
      first: 46,
    });
    expect(says(routes({}), { slowdown: 0.3 })).toBe('fine');
    expect(says(routes({ ms: 600 }), { slowdown: 0.3 })).toBe('worse: time');
  });

  test.each([{ route: '/b' }, { service: 'b' }])(
    'in %j is not hidden by how another has varied, nor kept by its harm',
    (where) => {
      const traffic = (lastsUntil) => ({
        ...made(60, (minute) => {
          const side = minute > 45 ? NEW : OLD;
          const isOutage = minute < 20 || minute > 56;
          return [
            { ...side, failed: isOutage ? 300 : 0 },
            { ...side, ...where, failed: minute > 45 && minute <= lastsUntil ? 60 : 0 },
          ];
        }),
        first: 46,
      });
      expect([says(traffic(60)), says(traffic(52))]).toEqual(['worse: errors', 'leaning']);
    },
  );

  test.each([
    { before: 20, word: 'no-history' },
    { before: 21, word: 'fine' },
  ])('with $before minutes before it is $word', ({ before, word }) => {
    const result = judged(switched(9, undefined, before));
    expect([wordOf(result), result.switchMinute]).toEqual([word, before]);
  });

  test('reaches back an hour', () => {
    const outage = (start) => says(switched(9, (minute) => ({ failed: minute <= start ? 600 : 0 }), 70));
    expect([outage(-61), outage(-60)]).toEqual(['fine', 'no-proof']);
  });

  test('is not judged on bad data from before it', () =>
    expect(says({ ...switched(9), faults: [{ place: placeOf(), minute: 30, fault: 'overflow' }] })).toBe('overflow'));

  test('does not hide the harm that a split before it showed', () => {
    const result = judged(made(60, (minute) => [minute <= 45 && OLD, { ...NEW, failed: 60 }]));
    expect([wordOf(result), result.switchMinute]).toEqual(['worse: errors', undefined]);
  });

  test.each([
    { served: { old: [1, 30], new: [1, 30] }, first: 1 },
    { served: { old: [1, 10], new: [10, 30] }, first: -50 },
    { served: { old: [1, 10], older: [1, 5], new: [10, 30] }, first: -55 },
    { served: { new: [1, 30], _MIXED: [1, 5] }, first: -59 },
    { served: { old: [1, 30] }, first: 1 },
  ])('needs the minutes from $first, where $served were served', ({ served, first }) => {
    const traffic = made(30, (minute) =>
      Object.entries(served).map(([variant, [from, to]]) => minute >= from && minute <= to && { variant }),
    );
    expect(firstMinuteNeeded(traffic, 'new')).toBe(first);
  });

  test('from before the window is looked for only if its variant is named', () => {
    const traffic = { ...switched(30), first: 60 };
    expect([firstMinuteNeeded(traffic, 'new'), firstMinuteNeeded(traffic)]).toEqual([-15, 60]);
  });
});
