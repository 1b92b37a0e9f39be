// Which of several flags that look worse is named.
import { describe, expect, test } from 'vitest';
import { judgeFlags } from '../../src/cli/blame/flags.js';
import { listOf, made, NEW, OLD, pastOf, split, USUAL, wordOf } from './made.js';

/** By flag, what `scan` says of the variant `new`. */
async function scanned(flags) {
  const sources = Object.entries(flags).map(([flag, traffic]) => ({
    flag,
    read: async () => ({ traffic, past: pastOf(traffic) }),
  }));
  const results = await listOf(
    judgeFlags(sources, { unit: 'user', tolerance: USUAL }, (_flag, fault) => expect.unreachable(fault.stack)),
  );
  const own = results.filter(({ question }) => question.variant === 'new');
  return Object.fromEntries(own.map((result) => [result.question.flag, result.findings[0].name ?? wordOf(result)]));
}

describe('beside a flag that fails 30% where its baseline fails 1%', () => {
  const bad = split(20, { failed: 180 }, { failed: 6, route: '/pay' });
  const follower = (usual = {}, failed = 130) => split(20, { failed }, { failed: 56, route: '/pay', ...usual });

  test.each([
    { story: 'has a smaller gap', other: follower(), word: 'bad' },
    { story: 'has only a sign of one', other: follower({}, 63), word: 'bad' },
    { story: 'is as bad', other: bad, word: 'worse: errors' },
    { story: 'is in another service', other: follower({ service: 'other' }), word: 'worse: errors' },
    { story: 'is on another route', other: follower({ route: '/other' }), word: 'worse: errors' },
    {
      story: 'is five times as slow too',
      other: split(20, { failed: 130, ms: 300 }, { failed: 56, route: '/pay' }),
      word: 'worse: time',
    },
    { story: 'is harmless', other: split(20), word: 'fine' },
  ])('one that $story gets "$word"', async ({ other, word }) =>
    expect(await scanned({ other, bad })).toEqual({ other: word, bad: 'worse: errors' }),
  );
});

test('gaps are compared on the same route, however large each is in the whole', async () => {
  const flagOf = (requests, failed) =>
    made(20, () => [
      ...[OLD, NEW].map((side) => ({ ...side, requests })),
      { ...OLD, route: '/pay' },
      { ...NEW, route: '/pay', failed },
    ]);
  expect(await scanned({ bad: flagOf(6000, 300), other: flagOf(60_000, 200) })).toEqual({
    bad: 'worse: errors',
    other: 'bad',
  });
});

test.each([
  { story: 'has ended', after: 6, word: 'fine' },
  { story: 'goes on', after: 60, word: 'worse: errors' },
])('once the bad flag is rolled back, another’s gap that $story is $word', async ({ after, word }) => {
  const bad = made(19, (minute) =>
    minute <= 12
      ? [
          { ...OLD, failed: 6 },
          { ...NEW, failed: 180 },
        ]
      : [{ ...OLD, requests: 1200, failed: 12 }],
  );
  const other = split(
    19,
    (minute) => ({ failed: minute <= 12 ? 130 : after }),
    (minute) => ({ failed: minute <= 12 ? 56 : 6 }),
  );
  expect(await scanned({ bad, other })).toEqual({ bad: 'rolled-back', other: word });
});
