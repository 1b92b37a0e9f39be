// Which variants `scan` blames, from the last day of a flag. Each story has 200 minutes, and the window is the last hour.
import { describe, expect, test } from 'vitest';
import { judgeFlags } from '../../src/cli/blame/flags.js';
import { reportOf } from '../../src/cli/print/report.js';
import { checked, pastOf, listOf, made, NEW, OLD, USUAL, wordOf } from '../cli/made.js';

const sourceOf = (flag, traffic, hasOlderFlags?) => ({
  flag,
  read: async () => ({ traffic, past: pastOf(traffic, hasOlderFlags) }),
});
const resultsOf = (sources, onFault = (_flag, fault) => expect.unreachable(String(fault.stack))) =>
  listOf(judgeFlags(sources, { unit: 'user', tolerance: USUAL }, onFault));
const lastHourOf = (at, last = 200) => ({ ...made(last, at), first: last - 59 });
const scanned = (at, last?) => resultsOf([sourceOf('checkout', lastHourOf(at, last))]);
const lineOf = (result) => `${result.question.variant} for ${result.question.baseline}: ${wordOf(result)}`;
const linesOf = async (at, last?) =>
  (await scanned(at, last)).filter((result) => !['fine', 'no-proof'].includes(wordOf(result))).map(lineOf);
const reportOn = async (at, last?) =>
  reportOf(
    (await scanned(at, last)).find(({ question }) => question.variant === 'new'),
    0,
  );

/** So many of 1,200 requests a minute, of which so many in 100 fail. */
const side = (variant, share, percent = 0, more = {}) => ({
  variant,
  requests: 1200 * share,
  failed: 12 * share * percent,
  ...more,
});

describe('where a fifth of the users pay, and take twice as long,', () => {
  const paying = (from, slowerFrom = Infinity) => {
    return (minute) => [
      side('old', 0.8),
      side(minute >= from ? 'new' : 'old', 0.2, 0, { ms: minute >= slowerFrom ? 160 : 80 }),
    ];
  };

  test.each([
    { story: 'a flag that they have always had', at: paying(0), last: 1600, word: 'unchanged' },
    { story: 'a flag that they have had since its first minute, hours ago,', at: paying(0), word: 'no-past' },
    { story: 'a harmless flag that was launched to them lately', at: paying(185), word: 'unchanged' },
    { story: 'a harmless flag that was launched to them hours ago', at: paying(65), word: 'unchanged' },
    { story: 'their flag, which has lately turned twice as slow again,', at: paying(0, 185), word: 'worse: time' },
    { story: 'their flag, which turned twice as slow again hours ago,', at: paying(0, 65), word: 'worse: time' },
    { story: 'a flag that doubled their time when it was launched', at: paying(185, 185), word: 'worse: time' },
    { story: 'a harmless launch that later doubled their time', at: paying(65, 185), word: 'worse: time' },
  ])('$story is $word', async ({ at, last, word }) =>
    expect(await linesOf(at, last)).toEqual([`new for old: ${word}`]),
  );

  test.each([
    { story: 'that they have always had', at: paying(0), word: 'worse: time' },
    { story: 'that was launched to them', at: paying(185), word: 'unchanged' },
  ])('check calls a flag $story $word', async ({ at, word }) => {
    const traffic = lastHourOf(at);
    expect(wordOf(await checked(traffic))).toBe(word);
  });

  test('the gap is still shown, with why it is not blamed', async () => {
    expect((await reportOn(paying(0), 1600)).summary).toMatchObject({
      advice: 'hold',
      message: expect.stringMatching(/^Hold\. new takes 2\.0 times as long .* may be down to who has it\.$/),
    });
    expect((await reportOn(paying(185))).summary.message).toMatch(/its users were like that before they got it\./);
  });

  test.each([
    { story: 'nothing else', at: paying(185), advice: 'go-on' },
    {
      story: 'an incident that has just ended',
      at: (minute) => paying(185, 185)(minute).map((one) => ({ ...one, ms: (one.ms ?? 40) * (minute < 182 ? 3 : 1) })),
      advice: 'roll-back',
    },
    { story: 'ten silent minutes', at: (minute) => (minute > 190 ? [] : paying(170)(minute)), advice: 'hold' },
    {
      story: 'one route that is surely slower still',
      at: (minute) => [
        ...paying(185)(minute),
        side('old', 0.008, 0, { route: '/pay' }),
        side(minute >= 185 ? 'new' : 'old', 0.002, 0, { route: '/pay', ms: minute >= 185 ? 600 : 80 }),
      ],
      advice: 'hold',
    },
  ])('under --accept unchanged, a launch to them with $story is $advice', async ({ at, advice }) =>
    expect(reportOf(await checked(lastHourOf(at), { accepted: ['unchanged'] }), 0).summary.advice).toBe(advice),
  );

  test('a flag for staff that is widened to them is unchanged', async () => {
    const at = (minute) => [
      side('old', 0.75),
      side('new', 0.05, 0, { ms: 48 }),
      side(minute > 180 ? 'new' : 'old', 0.2, 0, { ms: 80 }),
    ];
    expect(await linesOf(at)).toEqual(['new for old: unchanged']);
  });

  test('a gap that is excused hides no other', async () => {
    const at = (minute) => [side('old', 0.8), side('new', 0.2, minute > 185 ? 20 : 0, { ms: 80 })];
    expect(await linesOf(at)).toEqual(['new for old: worse: errors']);
  });

  test('an outage that triples both sides is not their flag’s doing', async () => {
    const at = (minute) =>
      [40, 80].map((ms, isNew) =>
        side(isNew ? 'new' : 'old', isNew ? 0.2 : 0.8, 0, { ms: ms * (minute > 1580 ? 3 : 1) }),
      );
    expect(await linesOf(at, 1600)).toEqual(['new for old: unchanged']);
  });
});

test.each([
  {
    story: 'a variant that came later is blamed',
    at: (minute) => (minute > 180 ? [side('old', 0.5), side('new', 0.5, 10)] : [side('old', 1)]),
    lines: ['new for old: worse: errors'],
  },
  {
    story: 'a variant stays worse when its share is lowered',
    at: (minute) => {
      const share = minute > 170 ? 0.2 : minute > 100 ? 0.5 : 0;
      return [side('old', 1 - share, 1), side('new', share, 20)];
    },
    lines: ['new for old: worse: errors'],
  },
  {
    story: 'two large variants are worse than a small control',
    at: () => [side('control', 0.2), side('a', 0.4, 20), side('b', 0.4, 20)],
    lines: ['a for control: worse: errors', 'b for control: worse: errors'],
  },
  {
    story: 'an old variant that came back and fails is worse while that lasts',
    at: (minute) => [
      minute <= 20 ? side('old', 1) : side('new', minute > 70 ? 0.8 : 1),
      minute > 70 && side('old', 0.2, 20),
    ],
    lines: ['old for new: worse: errors'],
  },
  {
    story: 'a variant that has been mended is no longer worse',
    at: (minute) => [side('old', 0.5), side('new', 0.5, minute > 150 && minute <= 185 ? 20 : 0)],
    lines: [],
  },
  {
    story: 'a flag that was split from its first minute is worse for errors',
    at: () => [side('old', 0.5), side('new', 0.5, 10)],
    lines: ['new for old: worse: errors'],
  },
  {
    story: 'a flag that was split from its first minute is held for rejecting',
    at: () => [side('old', 0.5), side('new', 0.5, 0, { rejected: 600 })],
    lines: ['new for old: no-past'],
  },
  {
    story: 'gross harm is worse at any age',
    at: () => [side('old', 0.9), side('new', 0.1, 30, { cohorts: [1] })],
    last: 1600,
    lines: ['new for old: worse: errors'],
  },
  {
    story: 'a tenant that fails since the share rose is held',
    at: (minute) => [
      side('old', minute > 180 ? 0.9 : 1),
      minute > 180 && side('new', 0.09),
      minute > 180 && side('new', 0.01, 100, { cohorts: [1] }),
    ],
    lines: ['new for old: few-users'],
  },
  {
    story: 'a client that has always failed is unchanged',
    at: () => [side('old', 0.9), side('new', 0.09), side('new', 0.01, 100, { cohorts: [1] })],
    last: 1600,
    lines: ['new for old: unchanged'],
  },
  ...[
    { story: 'still fails is worse', until: Infinity, last: 1300, lines: ['new for old: worse: errors'] },
    { story: 'has been mended is forgotten', until: 900, last: 1300, lines: [] },
    { story: 'is over a day old is forgotten', until: Infinity, last: 1800, lines: [] },
  ].map(({ story, until, ...rest }) => ({
    story: `a switch from before the window that ${story}`,
    at: (minute) => [minute > 203 ? side('new', 1, minute < until ? 30 : 0) : side('old', 1)],
    ...rest,
  })),
  {
    story: 'a switch from before the window is not blamed for a later outage',
    at: (minute) => [minute > 103 ? side('new', 1, minute > 120 ? 30 : 0) : side('old', 1)],
    lines: [],
  },
  {
    story: 'errors that are over a day old are unchanged',
    at: () => [side('old', 0.5), side('new', 0.5, 10)],
    last: 1600,
    lines: ['new for old: unchanged'],
  },
  {
    story: 'the old side of a fix is unchanged',
    at: (minute) => (minute > 1580 ? [side('old', 0.5, 10), side('new', 0.5)] : [side('old', 1, 10)]),
    last: 1600,
    lines: ['old for new: unchanged'],
  },
  {
    story: 'the old side of a fix is unchanged in a young flag too',
    at: (minute) => (minute > 180 ? [side('old', 0.5, 10), side('new', 0.5)] : [side('old', 1, 10)]),
    lines: ['old for new: unchanged'],
  },
  {
    story: 'a variant that broke while everyone had it is worse once some are moved off it',
    at: (minute) => (minute > 180 ? [side('old', 0.5), side('new', 0.5, 10)] : [side('new', 1, minute > 160 ? 10 : 0)]),
    lines: ['new for old: worse: errors'],
  },
  {
    story: 'a switch is judged',
    at: (minute) => [minute > 190 ? side('new', 1, 10) : side('old', 1)],
    lines: ['new for old: worse: errors'],
  },
  {
    story: 'a variant that was as good and went was replaced',
    at: (minute) => (minute < 190 ? [NEW, OLD] : [side('new', 1)]),
    lines: [],
  },
  {
    story: 'one that came and went was rolled back',
    at: (minute) => [OLD, minute > 170 && minute < 195 && NEW],
    lines: ['new for old: rolled-back'],
  },
  {
    story: 'a flag that is no longer read is not worse',
    at: (minute) => (minute <= 195 ? [OLD, side('new', 0.5, 30)] : []),
    lines: ['new for old: stopped', 'old for new: stopped'],
  },
  { story: 'one variant is nothing to judge', at: () => [OLD, side('_MIXED', 0.5, 10)], lines: [] },
])('$story', async ({ at, last, lines }) => expect(await linesOf(at, last)).toEqual(lines));

test('a third variant is judged against the one that it takes from', async () => {
  const at = (minute) => [side('other', 1), side('old', minute > 180 ? 0.5 : 1), minute > 180 && side('new', 0.5, 10)];
  expect((await scanned(at)).map(lineOf)).toContain('new for old: worse: errors');
});

const worseIn = (results) =>
  results.flatMap(({ findings: [{ reason, service }], question }) =>
    reason === 'worse' ? `${question.flag}=${question.variant} in ${service}` : [],
  );

test('of six services, only the one that it harms is named', async () => {
  const at = () =>
    [...'abcdef'].flatMap((service) => [
      side('old', 0.5, 1, { service }),
      side('new', 0.5, service === 'c' ? 20 : 1, { service }),
    ]);
  expect(worseIn(await scanned(at))).toEqual(['checkout=new in c']);
});

test('a switch in one service is not hidden by another that stays as it was', async () => {
  const at = (minute) => [minute > 185 ? side('new', 1, 50) : side('old', 1), side('old', 1, 0, { service: 'admin' })];
  expect(worseIn(await scanned(at))).toEqual(['checkout=new in shop']);
});

test('a flag that is newer than its service’s others, and rejects every request, is held as new', async () => {
  const traffic = lastHourOf((minute) => (minute > 170 ? [OLD, { ...NEW, rejected: 600 }] : []));
  expect((await resultsOf([sourceOf('checkout', traffic, true)])).map(lineOf)).toContain('new for old: new-flag');
});

test.each([
  { story: 'began with a rise', at: (minute) => (minute > 103 ? [OLD, side('new', 0.5, 10)] : [side('old', 1)]) },
  { story: 'began with the flag', at: (minute) => (minute > 103 ? [OLD, side('new', 0.5, 10)] : []) },
  { story: 'began later', at: (minute) => [OLD, side('new', 0.5, minute > 103 ? 10 : 0)] },
])('harm that $story keeps its start as time passes', async ({ at }) => {
  const starts = await Promise.all(
    [130, 162, 163, 167, 171, 178, 300].map(async (last) => (await reportOn(at, last)).summary.harmSince),
  );
  expect(new Set(starts)).toEqual(new Set(['1970-01-01T01:43:00.000Z']));
});

test('a flag that cannot be read is told of, and the others are judged', async () => {
  const faults = [];
  const sources = [
    { flag: 'large', read: () => Promise.reject('too many samples') },
    sourceOf(
      'checkout',
      lastHourOf(() => [OLD, side('new', 0.5, 10)]),
    ),
  ];
  expect(worseIn(await resultsOf(sources, (...fault) => faults.push(fault)))).toEqual(['checkout=new in shop']);
  expect(faults).toEqual([['large', 'too many samples']]);
});

test('harm that began late has its start, its size since then, and its route', async () => {
  const at = (minute) =>
    ['old', 'new'].flatMap((variant) => [
      side(variant, 0.35, 0, { route: '/home' }),
      side(variant, 0.15, variant === 'new' && minute > 180 ? 60 : 0, { route: '/pay' }),
    ]);
  expect(await reportOn(at)).toMatchObject({
    headline: 'checkout: new is worse than old, in shop, since 03:00 UTC',
    table: {
      caption: 'From 03:00 to 03:20 UTC',
      rows: [{ failed: 0 }, { requests: 12_000, failed: expect.closeTo(2160, 6) }],
    },
    summary: {
      advice: 'roll-back',
      harmSince: '1970-01-01T03:00:00.000Z',
      message: 'Roll it back. new fails 18.0% of its requests where old fails none, on /pay, as 500.',
    },
  });
});

test.each([
  { after: 0, says: 'The service has recovered.' },
  { after: 10, says: 'The service has not recovered.' },
])('after a rollback it says what was wrong, when that was, and: $says', async ({ after, says }) => {
  const at = (minute) =>
    minute > 170 && minute <= 190
      ? [side('old', 0.5), side('new', 0.5, 20)]
      : [side('old', 1, minute > 190 ? after : 0)];
  expect((await reportOn(at)).summary).toMatchObject({
    reason: 'rolled-back',
    harmSince: '1970-01-01T02:50:00.000Z',
    message: `Hold. new was rolled back at about 03:10 UTC. ${says} Until then it was worse: new fails 20.0% of its requests where old fails none, as 500.`,
  });
});
