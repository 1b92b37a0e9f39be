// Which variants `scan` blames, from the last day of a flag. Each story has 200 minutes, and the window is the last hour.
import { describe, expect, test } from 'vitest';
import { blame } from '../../src/cli/blame/blame.js';
import { judgeFlags } from '../../src/cli/blame/flags.js';
import { reportOf } from '../../src/cli/print/report.js';
import { dayOf, judged, listOf, made, NEW, OLD, USUAL, wordOf } from '../cli/made.js';

const sourceOf = (flag, traffic) => ({
  flag,
  read: async () => ({ traffic, readDay: async (place) => dayOf(traffic, place) }),
});
const resultsOf = (sources, onFault = (_flag, fault) => expect.unreachable(String(fault.stack))) =>
  listOf(judgeFlags(sources, { unit: 'user', tolerance: USUAL }, onFault));
const lastHourOf = (at, last = 200) => ({ ...made(last, at), first: last - 59 });
const scanned = (at, last?) => resultsOf([sourceOf('checkout', lastHourOf(at, last))]);
const lineOf = (result) => `${result.question.variant} for ${result.question.baseline}: ${wordOf(result)}`;
const linesOf = async (at, last?) => (await scanned(at, last)).filter(({ verdict }) => verdict !== 'fine').map(lineOf);
const reportOn = async (at, variant = 'new') =>
  reportOf(
    (await scanned(at)).find(({ question }) => question.variant === variant),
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
    { story: 'a flag that they have always had', at: paying(0), word: 'unchanged' },
    { story: 'a harmless flag that was launched to them lately', at: paying(185), word: 'unchanged' },
    { story: 'a harmless flag that was launched to them hours ago', at: paying(65), word: 'unchanged' },
    { story: 'their flag, which has lately turned twice as slow again,', at: paying(0, 185), word: 'worse: time' },
    { story: 'their flag, which turned twice as slow again hours ago,', at: paying(0, 65), word: 'worse: time' },
    { story: 'a flag that doubled their time when it was launched', at: paying(185, 185), word: 'worse: time' },
    { story: 'a harmless launch that later doubled their time', at: paying(65, 185), word: 'worse: time' },
  ])('$story is $word', async ({ at, word }) => expect(await linesOf(at)).toEqual([`new for old: ${word}`]));

  test.each([
    { story: 'that they have always had', at: paying(0), word: 'worse: time' },
    { story: 'that was launched to them', at: paying(185), word: 'unchanged' },
  ])('check calls a flag $story $word', async ({ at, word }) => {
    const traffic = lastHourOf(at);
    expect(wordOf(await blame(judged(traffic), async (place) => dayOf(traffic, place), true))).toBe(word);
  });

  test('the gap is still shown, with why it is not blamed', async () => {
    expect((await reportOn(paying(0))).summary).toMatchObject({
      advice: 'go-on',
      message: expect.stringMatching(/^Go on\. new takes 2\.0 times as long .* may be down to who has it\.$/),
    });
    expect((await reportOn(paying(185))).summary.message).toMatch(/Its users were like that before they got it\.$/);
  });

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
        side(isNew ? 'new' : 'old', isNew ? 0.2 : 0.8, 0, { ms: ms * (minute > 180 ? 3 : 1) }),
      );
    expect(await linesOf(at)).toEqual(['new for old: unchanged']);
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
    story: 'a flag that was split from its first minute is not worse for rejecting',
    at: () => [side('old', 0.5), side('new', 0.5, 0, { rejected: 60 })],
    lines: ['new for old: unchanged'],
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
    at: (minute) => [NEW, minute < 190 && OLD],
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
  results.flatMap(({ verdict, question, services }) =>
    verdict === 'worse' ? `${question.flag}=${question.variant} in ${services}` : [],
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

test.each([{ routes: ['/a', '/b'] }, { routes: ['', ''] }])(
  'two bad flags on requests of their own are both named, with the routes $routes',
  async ({ routes }) => {
    const sources = [60, 10].map((percent, index) => {
      const route = routes[index];
      return sourceOf(
        `flag-${index}`,
        lastHourOf(() => [side('old', 0.5, 1, { route }), side('new', 0.5, percent, { route })]),
      );
    });
    expect(worseIn(await resultsOf(sources))).toEqual(['flag-0=new in shop', 'flag-1=new in shop']);
  },
);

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
