// Which of several flags that look worse is named.
import { describe, expect, test } from 'vitest';
import { withoutOverlaps } from '../../src/cli/blame/overlaps.js';
import { undecided } from '../../src/cli/verdict/verdict.js';
import { judged, made, NEW, OLD, split, switched, wordOf } from './made.js';

const resultOf = (flag, traffic) => {
  const result = judged(traffic);
  return { ...result, question: { ...result.question, flag } };
};

describe('beside a flag that fails 30% where its baseline fails 1%', () => {
  const BAD = split(20, { failed: 180 }, { failed: 6 });
  const bad = () => resultOf('bad', BAD);
  const follower = (usual = {}, failed = 130) => split(20, { failed }, { failed: 56, ...usual });

  test.each([
    { other: 'shares most of its users', traffic: follower(), word: 'overlaps' },
    { other: 'adds what that baseline could hold', traffic: follower({}, 72), word: 'worse: errors' },
    { other: 'is as bad', traffic: BAD, word: 'worse: errors' },
    { other: 'is in another service', traffic: follower({ service: 'other' }), word: 'worse: errors' },
    { other: 'is read by other requests', traffic: follower({ requests: 750 }), word: 'worse: errors' },
    { other: 'is on another route', traffic: follower({ route: '/other' }), word: 'worse: errors' },
    { other: 'is slower', traffic: split(20, { ms: 90 }), word: 'worse: time' },
    {
      other: 'was switched',
      traffic: switched(20, (minute) => ({ requests: 1200, failed: minute > 0 ? 260 : 112 })),
      word: 'worse: errors',
    },
    { other: 'is harmless', traffic: split(20), word: 'fine' },
  ])('one that $other is $word', ({ traffic, word }) => {
    const results = withoutOverlaps([resultOf('other', traffic), bad()]);
    expect(results.map(wordOf)).toEqual([word, 'worse: errors']);
    if (word === 'overlaps') expect(results[0]).toMatchObject({ verdict: 'undecided', doubt: { flag: 'bad' } });
  });

  test('a second variant of the same flag is named', () =>
    expect(withoutOverlaps([resultOf('bad', follower()), bad()]).map(wordOf)).toEqual([
      'worse: errors',
      'worse: errors',
    ]));
});

describe('flags whose cohorts sway', () => {
  /**
   * The variant's requests move up and down in each cohort and minute. `overlap` is how much of that it has in common with a flag
   * whose overlap is 1. `percents` gives how many of the baseline's and the variant's requests fail, or nothing if only the baseline is served.
   */
  function swaying(flag, overlap, percents, { requests = 500, more = () => 0, service } = {}) {
    const sideOf = (side, cohort, count, percent) => ({
      ...side,
      service,
      cohorts: [cohort],
      requests: count,
      failed: (count * percent) / 100,
    });
    const traffic = made(24, (minute) =>
      [0, 1, 2, 3, 4, 5, 6, 7].flatMap((cohort) => {
        const [old, own] = percents.call ? percents(minute) : percents;
        if (own === undefined) return sideOf(OLD, cohort, 2 * requests, old);
        const [common, apart] = [minute, minute >> 1].map((turn) => (-1) ** (turn + cohort));
        const sway = 10 * (overlap * common + Math.sqrt(1 - overlap ** 2) * apart) + more(minute, cohort);
        return [sideOf(OLD, cohort, requests - sway, old), sideOf(NEW, cohort, requests + sway, own)];
      }),
    );
    return resultOf(flag, traffic);
  }
  const BAD = [10, 20];
  const named = (...results) => withoutOverlaps(results).map((one) => one.doubt?.flag ?? wordOf(one));
  const WORSE = 'worse: errors';

  test.each([
    { story: 'has just the harm that its overlap gives', overlap: 0.6, percents: [12, 18], word: 'bad' },
    { story: 'has nearly all the same users', overlap: 0.97, percents: [10.15, 19.85], word: 'bad' },
    { story: 'has surely more harm', overlap: 0.6, percents: [12, 19.6], word: WORSE },
    { story: 'has an overlap that can just be seen', overlap: 0.16, percents: [14, 16], word: 'bad' },
    { story: 'has an overlap that chance could give', overlap: 0.13, percents: [14, 16], word: WORSE },
    { story: 'has the other users', overlap: -0.6, percents: [12, 18], word: WORSE },
    { story: 'has the same users', overlap: 1, percents: BAD, word: WORSE },
  ])('one that $story is named as $word', ({ overlap, percents, word }) =>
    expect(named(swaying('other', overlap, percents), swaying('bad', 1, BAD))).toEqual([word, WORSE]),
  );

  test.each([
    { gap: 31.4, word: 'bad' },
    { gap: 32.4, word: WORSE },
  ])('beside a large harm, a gap of $gap% is $word, by the margin of the overlap', ({ gap, word }) =>
    expect(named(swaying('other', 0.6, [45 - gap / 2, 45 + gap / 2]), swaying('bad', 1, [20, 70]))).toEqual([
      word,
      WORSE,
    ]),
  );

  test.each([
    { own: 11.9, word: 'bad' },
    { own: 12.3, word: WORSE },
  ])(
    'among many requests, $own% in place of 10% is $word, by what is tolerated beyond the overlap',
    ({ own, word }) => {
      const many = { requests: 500_000 };
      expect(named(swaying('other', 0.6, [10, own], many), swaying('bad', 1, [10, 12.5], many))).toEqual([word, WORSE]);
    },
  );

  test.each([
    { story: 'are raised together', more: (minute) => 4 * minute },
    { story: 'have more of the same cohorts', more: (_minute, cohort) => 20 * cohort },
  ])('that $story have no overlap for that', ({ more }) =>
    expect(named(swaying('other', 0, [12, 18], { more }), swaying('bad', 1, BAD, { more }))).toEqual([WORSE, WORSE]),
  );

  test('in different services have no overlap', () =>
    expect(named(swaying('other', 0.6, [12, 18], { service: 'other' }), swaying('bad', 1, BAD))).toEqual([
      WORSE,
      WORSE,
    ]));

  test.each(['other', 'bad'])('have no overlap that can be seen if %s has no cohorts', (flag) => {
    const results = [swaying('other', 0.6, [12, 18]), swaying('bad', 1, BAD)];
    results.find(({ question }) => question.flag === flag).traffic.cohorts = [];
    expect(named(...results)).toEqual([WORSE, WORSE]);
  });

  test('the cause is the flag that no other explains', () =>
    expect(named(swaying('far', 0.5, [12.5, 17.5]), swaying('near', 0.8, [11, 19]), swaying('bad', 1, BAD))).toEqual([
      'bad',
      'bad',
      WORSE,
    ]));

  test.each([
    { after: [10, 10], word: 'bad' },
    { after: [10, 10.9], word: 'bad' },
    { after: [10, 13], word: WORSE },
  ])('after a rollback, one that goes on at $after is $word', ({ after, word }) => {
    const bad = {
      ...swaying('bad', 1, (minute) => (minute <= 12 ? BAD : [10])),
      ...undecided({ reason: 'rolled-back' }, ['shop']),
    };
    const other = swaying('other', 0.6, (minute) => (minute <= 12 ? [12, 18] : after));
    expect(named(other, bad)).toEqual([word, 'rolled-back']);
  });

  test('a flag that is not worse explains nothing', () => {
    const unsure = { ...swaying('bad', 1, BAD), ...undecided({ reason: 'overflow' }, ['shop']) };
    expect(named(swaying('other', 0.6, [12, 18]), unsure)).toEqual([WORSE, 'overflow']);
  });
});
