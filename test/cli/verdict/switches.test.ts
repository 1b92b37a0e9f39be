// The rules that compare the flag's requests as a whole with the time before a step.
import { describe, expect, test } from 'vitest';
import { pool } from '../../../src/cli/verdict/strata.js';
import { gapIn, judged, made, NEW, OLD, placeOf, presentOf, says, summaryOf, switched } from '../made.js';

const since =
  (start, change, usual = {}) =>
  (minute) => ({ ...usual, ...(minute >= start && change) });
const during = (first, last, change) => (minute) => (minute >= first && minute <= last ? change : {});

describe('a switch', () => {
  test.each([
    { story: 'it fails', after: 3, at: since(1, { failed: 60 }), word: 'worse: errors' },
    { story: 'it fails', after: 40, at: since(1, { failed: 60 }), word: 'worse: errors' },
    { story: 'it is slower', after: 9, at: since(1, { ms: 60 }), word: 'warming-up' },
    { story: 'it is slower', after: 10, at: since(1, { ms: 60 }), word: 'worse: time' },
    {
      story: 'it hangs',
      after: 4,
      at: (minute) => since(1, { open: 90 * minute, growth: 90 }, { open: 0 })(minute),
      word: 'worse: hangs',
    },
    {
      story: 'a few hang',
      after: 20,
      at: (minute) => since(1, { open: 2 * minute, growth: 2 }, { open: 0 })(minute),
      word: 'pile-up',
    },
    { story: 'it retries', after: 20, at: since(1, { failed: 0, ms: 60 }, { failed: 60 }), word: 'trade' },
    { story: 'its cache is cold', after: 9, at: (minute) => ({ ms: [150, 100, 60][minute - 1] ?? 40 }), word: 'fine' },
    { story: 'nothing changes', after: 4, word: 'too-little' },
    { story: 'nothing changes', after: 5, word: 'fine' },
    { story: 'an outage begins three minutes later', after: 20, at: since(4, { failed: 200 }), word: 'leaning' },
    { story: 'an outage begins a minute later', after: 20, at: since(2, { failed: 200 }), word: 'worse: errors' },
    { story: 'an outage began before', after: 20, at: since(-8, { failed: 60 }), word: 'leaning' },
    {
      story: 'it fails, long after an outage',
      after: 20,
      at: (minute) => ({ ...during(-40, -37, { failed: 600 })(minute), ...since(1, { failed: 90 })(minute) }),
      word: 'worse: errors',
    },
    { story: 'it failed for six minutes', after: 9, at: during(1, 6, { failed: 60 }), word: 'leaning' },
    { story: 'it failed for seven minutes', after: 9, at: during(1, 7, { failed: 60 }), word: 'worse: errors' },
    { story: 'its own minutes were mixed', after: 9, at: during(-1, 0, { failed: 600 }), word: 'fine' },
    {
      story: 'the speed has varied',
      after: 20,
      at: (minute) => ({ ms: minute > 0 ? 40 : 40 + 5 * Math.sign(minute + 23) }),
      word: 'no-proof',
    },
    {
      story: 'it is as slow as it has often been',
      after: 20,
      at: (minute) => ({ ms: minute > 0 ? 48 : 40 + 8 * Math.sign(-minute - 23) }),
      word: 'leaning',
    },
  ])('where $story is $word after $after minutes', ({ after, at, word }) => {
    expect(says(switched(after, at))).toBe(word);
    expect(summaryOf(switched(after, at))).toMatchObject({ switchedAt: '1970-01-01T00:45:00.000Z', unit: 'request' });
  });

  test('has the level and the margin of the middle half of the time before', () => {
    // Of its eight pieces, the first six take from 40 to 45 ms.
    const ms = (minute) => (minute > 0 ? 40 : ([40, 41, 42, 43, 44, 45][Math.floor((-2 - minute) / 6)] ?? 900));
    const { base, added, byUsers } = presentOf('time', judged(switched(20, (minute) => ({ ms: ms(minute) }), 50)));
    expect({ base, margin: byUsers.high - added }).toEqual({
      base: expect.closeTo(0.0435, 6),
      margin: expect.closeTo((2.8 * 0.003) / 1.35, 6),
    });
  });

  test.each([
    { story: 'gives the flag its routes', before: { '': 1200 }, route: '' },
    { story: 'takes them from a few requests', before: { '': 100, '/a': 1100 }, route: '/a' },
  ])('that $story is compared on the route "$route"', ({ before, route }) => {
    const earlier = Object.entries(before).map(([route, requests]) => ({ ...OLD, route, requests }));
    const traffic = {
      ...made(55, (minute) => (minute > 45 ? [{ ...NEW, route: '/a', requests: 1200, failed: 120 }] : earlier)),
      first: 46,
    };
    expect({ word: says(traffic), route: gapIn(traffic).strata[0].route }).toEqual({ word: 'worse: errors', route });
  });

  test('counts the usual minutes once among its first six, and the minute of the switch not at all', () => {
    const { strata } = presentOf('errors', judged(switched(6, undefined, 50)));
    expect(strata.map(({ minute }) => minute)).toEqual([51, 52, 53, 54, 55, 56]);
    expect(pool(strata).baseline.count).toBeCloseTo(24 * 600);
  });

  const twoParts = (at) => ({
    ...made(60, (minute) => at(minute).map((one) => ({ ...(minute > 45 ? NEW : OLD), ...one }))),
    first: 46,
  });

  test('is compared route by route', () => {
    const report = (minute, ms) => (minute > 45 ? { ms } : { ms: 400, requests: 60 });
    const routes = (ms) => twoParts((minute) => [{ route: '/home' }, { route: '/report', ...report(minute, ms) }]);
    expect([says(routes(400), { allowed: ['tail'] }), says(routes(600))]).toEqual(['fine', 'worse: time']);
  });

  test.each([{ route: '/b' }, { service: 'b' }])(
    'in %j is not hidden by how another has varied, nor kept by its harm',
    (where) => {
      const traffic = (last) =>
        twoParts((minute) => [
          { failed: minute < 20 || minute > 56 ? 300 : 0 },
          { ...where, ...during(46, last, { failed: 60 })(minute) },
        ]);
      expect([says(traffic(60)), says(traffic(52))]).toEqual(['worse: errors', 'leaning']);
    },
  );

  test('takes 20 minutes before it', () =>
    expect([20, 21].map((before) => says(switched(9, undefined, before)))).toEqual(['no-history', 'fine']));

  test('is not judged on bad data from the hour before it', () => {
    const faultAt = (minute) =>
      says({ ...switched(9, undefined, 70), faults: [{ place: placeOf(), minute, fault: 'overflow' }] });
    expect([faultAt(10), faultAt(9)]).toEqual(['overflow', 'fine']);
  });

  test('does not hide the harm that a split before it showed', () =>
    expect(summaryOf(made(60, (minute) => [minute <= 45 && OLD, { ...NEW, failed: 60 }]))).toMatchObject({
      reason: 'errors',
      comparedWith: 'baseline',
    }));
});

describe('after a step to 10%', () => {
  /** `at(minute)` counts from the step, and is for both sides. `rate` is the requests of both, and `kept` the part of the variant's that are made. */
  function stepped(at = () => ({}), { rate = () => 6000, kept = 1, after = 20, share = () => 0.1 } = {}) {
    const traffic = made(60 + after, (minute) => {
      const part = minute > 60 ? share(minute - 60) : 0;
      const { errorRate = 0, ...more } = at(minute - 60);
      const side = (one, requests) => ({ ...one, ...more, requests, failed: errorRate * requests });
      return [side(OLD, rate(minute - 60) * (1 - part)), side(NEW, rate(minute - 60) * part * kept)];
    });
    return { ...traffic, first: 61 };
  }

  test.each([
    { story: 'fail 10%', at: since(1, { errorRate: 0.1 }), word: 'service-worse' },
    { story: 'fail 4%', at: since(1, { errorRate: 0.04 }), word: 'fine' },
    { story: 'fail 10% in the last minutes', at: since(16, { errorRate: 0.1 }), word: 'service-worse' },
    { story: 'take twice as long', at: since(1, { ms: 80 }), word: 'service-worse' },
    { story: 'are slow for five minutes', at: during(1, 5, { ms: 400 }), word: 'fine' },
    { story: 'fail 10%, as they did before', at: since(-50, { errorRate: 0.1 }), word: 'no-proof' },
    {
      story: 'fail 10%, as in a short outage before',
      at: (minute) => ({ errorRate: minute > 0 || (minute > -30 && minute < -22) ? 0.1 : 0 }),
      word: 'service-worse',
    },
  ])('where both sides $story, it is $word', ({ at, word }) => expect(says(stepped(at))).toBe(word));

  test('the words say how much worse the whole is', () =>
    expect(summaryOf(stepped(since(1, { errorRate: 0.1 }))).message).toMatch(
      /^Hold\. Since the share of new changed at about 01:00 UTC, the flag's requests as a whole fail more often, by 10\.0% of requests\./,
    ));

  test.each([
    { story: '70% of its requests vanish', more: { kept: 0.3 }, word: 'requests-lost' },
    { story: '30% of them vanish', more: { kept: 0.7 }, word: 'fine' },
    {
      story: 'they vanish ten minutes later',
      more: { share: (minute) => (minute > 10 ? 1 / 31 : 0.1), rate: (minute) => (minute > 10 ? 5580 : 6000) },
      word: 'requests-lost',
    },
    {
      story: 'the baseline gets them ten minutes later',
      more: { share: (minute) => (minute > 10 ? 0.03 : 0.1) },
      word: 'fine',
    },
    { story: 'as many could be missing by chance', more: { kept: 0.3, rate: () => 200 }, word: 'too-little' },
    { story: 'traffic has been falling as fast', more: { rate: (minute) => 6000 - 35 * minute }, word: 'fine' },
    {
      story: 'a deploy loses two minutes of counts',
      more: { rate: (minute) => (minute === 4 || minute === 5 ? 1000 : 6000) },
      word: 'fine',
    },
  ])('where $story, it is $word', ({ more, word }) => expect(says(stepped(undefined, more))).toBe(word));

  test('the words say how many are missing', () =>
    expect(summaryOf(stepped(undefined, { kept: 0.3 })).message).toContain("7.0% of the flag's requests are missing"));

  /** Each list has the minutes after which one replica is replaced. */
  const livesOf = (...replicas) =>
    replicas.flatMap((ends) =>
      [0, ...ends].map((start, index) => ({ place: placeOf(), first: start + 1, last: ends[index] ?? 80 })),
    );
  const each = (minutes, first) =>
    Array.from({ length: Math.ceil((80 - first) / minutes) }, (_, index) => first + minutes * index);

  test.each([
    { story: 'each replica dies every five minutes', lives: livesOf(each(5, 65), each(5, 63)), word: 'restarts' },
    { story: 'one of three does', lives: livesOf(each(5, 65), [], []), word: 'restarts' },
    {
      story: 'they do so after a deploy in the hour before',
      lives: livesOf([20, ...each(5, 65)], [21, ...each(5, 63)]),
      word: 'restarts',
    },
    { story: 'there is one deploy', lives: livesOf([63], [66], [69], [72]), word: 'fine' },
    { story: 'one new process ends', lives: livesOf([63, 70], [66]), word: 'fine' },
    { story: 'two are only late with their exports', lives: livesOf([63, 78], [66, 78]), word: 'fine' },
    { story: 'they always did', lives: livesOf(each(5, 5), each(5, 3)), word: 'fine' },
  ])('where $story, it is $word', ({ lives, word }) => expect(says({ ...stepped(), lives })).toBe(word));
});
