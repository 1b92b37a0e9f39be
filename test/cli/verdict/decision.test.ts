// The rules on the two sides.
import { describe, expect, test } from 'vitest';
import { gapIn, judged, made, NEW, OLD, placeOf, presentOf, says, split, summaryOf } from '../made.js';

const MANY = { requests: 60_000 };
const FEW_TENANTS = { cohorts: [1, 2, 3] };
const from = (start, change) => (minute) => (minute >= start ? change : {});
const reasonsIn = (traffic) => [...new Set(judged(traffic).findings.map(({ reason }) => reason))];

describe('worse is sure, lasting, and more than is tolerated', () => {
  test.each([
    { change: { failed: 60 }, minutes: 3, word: 'worse: errors' },
    { change: { failed: 600 }, minutes: 2, word: 'few-users' },
    { change: { rejected: 60 }, minutes: 3, word: 'worse: rejected' },
    { change: { degraded: 60 }, minutes: 3, word: 'worse: degraded' },
    { change: { failed: 60, ms: 90, rejected: 60 }, minutes: 10, word: 'worse: errors' },
    { change: { failed: 7 }, minutes: 3, word: 'leaning' },
    { change: { failed: 7 }, minutes: 20, word: 'worse: errors' },
    { change: { failed: 5 }, minutes: 120, word: 'fine' },
    { change: { ms: 45 }, minutes: 60, word: 'fine' },
    { change: { ms: 47 }, minutes: 60, word: 'worse: time' },
  ])('$change for $minutes minutes is $word', ({ change, minutes, word }) =>
    expect(says(split(minutes, change))).toBe(word),
  );

  test.each([
    { change: { failed: 30 }, criteria: { errors: 0.1 } },
    { change: { ms: 48 }, criteria: { slowdown: 0.5 } },
    { change: { ms: 48 }, criteria: { slowdown: 0, slowdownSeconds: 0.02 } },
    { change: { rejected: 60, degraded: 60 }, criteria: { allowed: ['rejected', 'degraded'] } },
  ])('$change is fine under $criteria', ({ change, criteria }) =>
    expect(says(split(20, change), criteria)).toBe('fine'),
  );

  test('2.4 ms in place of 2 is within the millisecond', () => {
    expect(says(split(10, { ms: 2.4 }, { ms: 2 }))).toBe('fine');
    expect(says(split(30, { ms: 2.4 }, { ms: 2 }), { slowdownSeconds: 0 })).toBe('worse: time');
  });

  test('two bad minutes are a hold, and three a rollback', () => {
    const bad = (...minutes) => split(30, (minute) => minutes.includes(minute) && { failed: 600 });
    expect([says(bad(5, 20)), says(bad(5, 12, 20))]).toEqual(['few-users', 'worse: errors']);
  });

  test('without cohorts, it must surely be over about 5% of the baseline’s own level', () => {
    const traffic = split(30, { failed: 18_750 }, { ...MANY, failed: 18_000 });
    expect([says(traffic), says(traffic, { unit: 'request' })]).toEqual(['worse: errors', 'few-users']);
    expect(says(split(30, { failed: 19_500 }, { ...MANY, failed: 18_000 }), { unit: 'request' })).toBe('worse: errors');
  });

  test('its estimate is of all the minutes, and comes first among the measures', () => {
    const { measures } = summaryOf(split(6, (minute) => ({ failed: minute < 3 ? 120 : 60 })));
    expect(measures[0]).toMatchObject({ baseline: 0, added: expect.closeTo(80 / 600, 9), tolerated: 0.01 });
    expect(measures.map(({ name }) => name)).toEqual(['errors', 'time', 'tail', 'rejected', 'degraded']);
  });
});

describe('among too few users to tell', () => {
  const growing = (each) => (minute) => ({ open: each * minute, growth: each });

  test.each([
    { story: 'a quarter more fail', change: { failed: 150 }, word: 'worse: errors' },
    { story: 'a fifth more fail', change: { failed: 120 }, word: 'few-users' },
    { story: 'just over 1% more fail', change: { failed: 7 }, word: 'users-differ' },
    { story: 'a third hang', change: growing(300), word: 'worse: hangs' },
    { story: 'a tenth hang', change: growing(60), word: 'few-users' },
    { story: 'it takes five times as long', change: { ms: 205 }, word: 'worse: time' },
    { story: 'it takes four times as long', change: { ms: 160 }, word: 'users-differ' },
    { story: 'all are rejected', change: { rejected: 600 }, word: 'users-differ' },
    { story: 'nothing changes', change: {}, word: 'no-proof' },
  ])('where $story, it is $word', ({ change, word }) =>
    expect(says(split(12, change, { ...FEW_TENANTS, open: 0 }))).toBe(word),
  );

  test.each([
    { slow: [1, 2, 3, 4, 5], word: 'worse: time' },
    { slow: [1, 2, 3, 4], word: 'no-proof' },
    { slow: [6, 7, 9, 10, 11], word: 'users-differ' },
  ])('a hundred times as long in the minutes $slow is $word', ({ slow, word }) =>
    expect(says(split(20, (minute) => slow.includes(minute) && { ms: 4000 }, FEW_TENANTS))).toBe(word),
  );

  test('gross failures that began lately are worse, but not those of one route, or of a handful of requests', () => {
    expect(says(split(60, from(58, { failed: 200 }), FEW_TENANTS))).toBe('worse: errors');
    expect(says(split(60, from(59, { failed: 600 }), FEW_TENANTS))).toBe('few-users');
    const sides = (more, change) => [OLD, { ...NEW, ...change }].map((side) => ({ ...side, ...more, ...FEW_TENANTS }));
    expect(says(made(12, () => [...sides({}), ...sides({ route: '/export', requests: 30 }, { failed: 30 })]))).toBe(
      'few-users',
    );
    expect(says(made(6, () => sides({ requests: 2 }, { failed: 0.6 })))).toBe('leaning');
  });

  test('five times 0.1 ms is within the millisecond', () =>
    expect(says(split(12, { ms: 0.6 }, { ms: 0.1 }))).toBe('fine'));
});

describe('where one user is unusual', () => {
  const EACH = Array.from({ length: 16 }, (_, cohort) => cohort);
  /** The cohorts differ a little, as by chance. */
  const usual = (side, change = () => ({})) =>
    EACH.map((cohort) => ({ ...side, cohorts: [cohort], ms: 40 + ((cohort + (side === NEW)) % 2), ...change(cohort) }));
  const heavy = (side, more) => ({ ...side, cohorts: [0], requests: 6000, ...more });

  test.each([
    { story: 'fails 9% of the variant’s requests', user: { requests: 900, failed: 900 }, word: 'few-users' },
    { story: 'fails just over 1% of them', user: { requests: 102, failed: 102 }, word: 'no-proof' },
    { story: 'is rejected in 9%', user: { requests: 900, rejected: 900 }, word: 'users-differ' },
    { story: 'is rejected in 3%', user: { requests: 300, rejected: 300 }, word: 'no-proof' },
    { story: 'doubles the mean time', user: { ms: 150 }, word: 'users-differ' },
    { story: 'adds half to it', user: { ms: 90 }, word: 'no-proof' },
  ])('and $story, it is $word', ({ user, word }) =>
    expect(
      says(
        made(12, () => [...usual(OLD), ...usual(NEW), heavy(NEW, user)]),
        { allowed: ['tail'] },
      ),
    ).toBe(word),
  );

  test.each([
    { change: () => ({ ms: 60 }), user: { ms: 200 }, word: 'most-users' },
    { change: () => ({ ms: 45 }), user: { ms: 200 }, word: 'fine' },
    { change: (cohort) => ({ ms: cohort % 2 ? 25 : 100 }), user: { ms: 200 }, word: 'fine' },
    { change: () => ({ failed: 12 }), user: { failed: 3000 }, word: 'most-users' },
    { change: () => ({ failed: 5 }), user: { failed: 3000 }, word: 'fine' },
    { change: (cohort) => cohort < 14 && { failed: 12 }, user: { failed: 3000 }, word: 'most-users' },
    { change: (cohort) => cohort < 13 && { failed: 12 }, user: { failed: 3000 }, word: 'fine' },
  ])('on the baseline’s side, the typical cohort is judged: %#, $word', ({ change, user, word }) => {
    const reasons = reasonsIn(made(12, () => [...usual(OLD), ...usual(NEW, change), heavy(OLD, user)]));
    expect(reasons.includes('most-users')).toBe(word === 'most-users');
  });

  test('the typical cohort and the tail are not judged where the sides take other routes', () => {
    const route = (side, name, requests, ms) => ({ ...side, route: name, requests, ms, cohorts: EACH });
    const traffic = made(60, () => [
      ...[route(OLD, '/home', 9800, 40), route(NEW, '/home', 1000, 40)],
      ...[route(OLD, '/report', 200, 400), route(NEW, '/report', 9000, 400)],
    ]);
    expect(summaryOf(traffic)).toMatchObject({
      verdict: 'fine',
      message: expect.stringMatching(/Not examined: hangs and the slow tail\.$/),
    });
  });
});

describe('a variant that surely fails or rejects less', () => {
  const mending = (change, usual = { failed: 60 }) => split(20, { failed: 0, rejected: 0, ...change }, usual);

  test.each([{ rejected: 60 }, { degraded: 90 }, { ms: { 40: 540, 400: 60 } }, { ms: 80 }])(
    'and has %j is a trade',
    (change) => expect(summaryOf(mending(change))).toMatchObject({ advice: 'hold', reason: 'trade' }),
  );

  test('may also have been rejecting', () => expect(says(mending({ degraded: 60 }, { rejected: 60 }))).toBe('trade'));

  test('trades nothing for errors, for gross harm, or for fewer failed calls', () => {
    expect(says(mending({ failed: 60 }, { rejected: 60 }))).toBe('worse: errors');
    expect(says(mending({ ms: 400 }))).toBe('worse: time');
    expect(says(split(20, { ms: 80, degraded: 0 }, { degraded: 60 }))).toBe('worse: time');
  });

  test('trades nothing on another route, nor where chance could have mended them', () => {
    const other = (side, ms) => ({ ...side, route: '/other', ms });
    expect(says(made(20, () => [{ ...OLD, failed: 60 }, NEW, other(OLD, 40), other(NEW, 49)]))).toBe('worse: time');
    expect(says(split(20, { failed: 59, degraded: 9 }, { failed: 60 }))).toBe('worse: degraded');
  });
});

describe('slowness', () => {
  const wordsFor = (ms, minutes) =>
    Array.from({ length: minutes }, (_, index) => says(split(index + 1, (minute) => ({ ms: ms(minute) }))));
  const firstWorse = (ms) => wordsFor(ms, 14).indexOf('worse: time') + 1;

  test.each([
    { story: 'under the cap', ms: () => 60, minute: 10 },
    { story: 'over the cap', ms: () => 80, minute: 8 },
    { story: 'that is gross', ms: () => 400, minute: 5 },
    { story: 'that falls, and then stays', ms: (minute) => [160, 100][minute - 1] ?? 60, minute: 10 },
    { story: 'that comes back', ms: (minute) => (minute % 3 === 0 ? 4000 : 40), minute: 12 },
  ])('$story is worse from minute $minute', ({ ms, minute }) => expect(firstWorse(ms)).toBe(minute));

  test.each([
    { story: 'over three minutes', ms: (minute) => [140, 100, 60][minute - 1] ?? 40 },
    { story: 'at once, after five', ms: (minute) => (minute <= 5 ? 160 : 40) },
    {
      story: 'from 1.8 times, with a time constant of four minutes',
      ms: (minute) => 40 + 32 * Math.exp((0.5 - minute) / 4),
    },
  ])('that falls $story is never worse, and fine in the end', ({ ms }) => {
    const words = wordsFor(ms, 16);
    expect({ worse: words.filter((word) => word.startsWith('worse')), early: words[3], last: words[15] }).toEqual({
      worse: [],
      early: 'warming-up',
      last: 'fine',
    });
  });

  test('under the cap is a hold once the last three minutes no longer show it', () => {
    const until = (last, ms) => says(split(20, (minute) => minute <= last && { ms }));
    expect([until(17, 60), until(19, 60), until(17, 100)]).toEqual(['warming-up', 'worse: time', 'worse: time']);
  });

  test('leaves out the first five minutes at each share, and no errors', () => {
    const raised = split(20, (minute) => minute <= 10 && { requests: 100 });
    const minutesOf = (name) => presentOf(name, judged(raised)).strata.map(({ minute }) => minute);
    expect(minutesOf('time')).toEqual([16, 17, 18, 19, 20]);
    expect(minutesOf('errors')).toHaveLength(9);
    expect(says(split(4, (minute) => ({ failed: 150 - 30 * minute })))).toBe('worse: errors');
  });

  test('stays worse when the share is raised', () =>
    expect(says(split(14, (minute) => ({ ms: 60, requests: minute <= 12 ? 100 : 600 })))).toBe('worse: time'));
});

describe('a part is not diluted', () => {
  test.each([
    { start: 58, failed: 30, minutes: 3 },
    { start: 53, failed: 10, minutes: 8 },
  ])('by a good past, with $failed failures a minute from minute $start', ({ start, failed, minutes }) => {
    const traffic = split(60, from(start, { failed }));
    expect({ word: says(traffic), minutes: gapIn(traffic).strata.length }).toEqual({ word: 'worse: errors', minutes });
  });

  const beside = (where, change) =>
    made(10, () => [
      { ...OLD, ...MANY },
      { ...NEW, ...MANY },
      { ...OLD, ...where, requests: 30 },
      { ...NEW, ...where, requests: 30, ...change },
    ]);

  test.each(['failed', 'rejected', 'degraded'])('by other routes, where all its requests are %s', (outcome) => {
    const traffic = beside({ route: '/rare' }, { [outcome]: 30 });
    expect({ verdict: summaryOf(traffic).verdict, route: gapIn(traffic).route }).toEqual({
      verdict: 'worse',
      route: '/rare',
    });
  });

  test('by other services, which it does not name', () => {
    expect(summaryOf(beside({ service: 'small' }, { failed: 30 }))).toMatchObject({
      verdict: 'worse',
      services: ['small'],
    });
    expect(summaryOf(beside({ service: 'small', cohorts: [1] }, { requests: 90 }))).toMatchObject({
      reason: 'no-proof',
      services: ['shop', 'small'],
    });
    expect(summaryOf(beside({ service: 'small' }, { requests: 2 }))).toMatchObject({
      advice: 'wait',
      message: expect.stringContaining('In small, new has had 18 requests'),
    });
  });

  test('but one of many needs a sign beyond chance to hold up the rest', () => {
    const rare = (side, failed) => ({ ...side, route: '/rare', requests: 5, failed });
    const once = (failed) => made(10, (minute) => [OLD, NEW, rare(OLD, 0), rare(NEW, minute < 3 ? failed : 0)]);
    expect([says(once(1)), says(once(5))]).toEqual(['fine', 'leaning']);
  });
});

describe('sides are compared within a stratum', () => {
  test('so a route that fails more, and that it mostly runs on, is no harm', () => {
    const heavy = (side, requests) => ({ ...side, route: '/report', requests, failed: requests / 10 });
    expect(
      says(
        made(90, () => [{ ...OLD, requests: 9000 }, { ...NEW, requests: 1000 }, heavy(OLD, 1000), heavy(NEW, 9000)]),
      ),
    ).toBe('fine');
  });

  test('minutes with one side alone hide no harm', () =>
    expect(says(made(10, (minute) => [minute !== 4 && OLD, minute !== 6 && { ...NEW, failed: 60 }]))).toBe(
      'worse: errors',
    ));

  test('a third variant is left out, and does not change the share', () =>
    expect(says(made(10, (minute) => [OLD, NEW, minute > 8 && { variant: 'other', failed: 600 }]))).toBe('fine'));

  test.each([
    ...['_MIXED', '_ERROR', '_OTHER', ''].map((variant) => ({ more: { variant, failed: 300 }, word: 'unattributed' })),
    { more: { variant: '_MIXED', ms: 90 }, word: 'unattributed' },
    { more: { variant: '_MIXED', route: '/other', failed: 300 }, word: 'unattributed' },
    { more: { variant: '_MIXED', rejected: 300 }, word: 'fine' },
    { more: { variant: '_MIXED', failed: 3 }, word: 'fine' },
    { more: { ...NEW, route: '/new', failed: 300 }, word: 'unmatched-route' },
    { more: { ...NEW, route: '/new', rejected: 300 }, word: 'unmatched-route' },
    { more: { ...NEW, route: '/new' }, word: 'fine' },
  ])('beside $more it is $word', ({ more, word }) =>
    expect(reasonsIn(made(10, () => [OLD, NEW, more]))).toContain(word),
  );

  test('one failure with nothing beside it is no sign', () => {
    const alone = { ...NEW, route: '/new', requests: 20, failed: 1 };
    expect(says(made(10, (minute) => [{ ...OLD, failed: 12 }, NEW, minute === 5 && alone]))).toBe('fine');
  });

  test('requests with nothing beside them are held against their route’s baseline', () => {
    const slow = (minute, ms) => ({
      ...(minute % 2 ? { ...OLD, ms: 400 } : { ...NEW, ms }),
      route: '/slow',
      requests: 6,
    });
    const alternating = (ms) => made(20, (minute) => [OLD, NEW, slow(minute, ms)]);
    expect(says(alternating(400))).toBe('fine');
    expect(judged(alternating(1900)).findings).toContainEqual(
      expect.objectContaining({ reason: 'unmatched-route', name: '/slow' }),
    );
  });

  const onRoute = [OLD, NEW].map((side) => ({ ...side, route: '/home' }));

  test.each([
    { route: '', outcome: 'failed', old: 6, own: 30, word: 'worse: errors' },
    { route: '', outcome: 'failed', old: 0, own: 30, word: 'worse: errors' },
    { route: '', outcome: 'failed', old: 6, own: 6, word: 'fine' },
    { route: '/*', outcome: 'rejected', old: 6, own: 60, word: 'worse: rejected' },
    { route: '_OTHER', outcome: 'failed', old: 6, own: 30, times: 3, word: 'worse: errors' },
  ])(
    '$own for $old that are $outcome on the route "$route" are $word',
    ({ route, outcome, old, own, times = 1, word }) => {
      const lost = (side, count) => ({ ...side, route, requests: times * count, [outcome]: count });
      expect(says(made(10, () => [...onRoute, lost(OLD, old), lost(NEW, own)]))).toBe(word);
    },
  );

  test('all of its requests may fail before they get a route', () =>
    expect(says(made(10, () => [onRoute[0], { ...NEW, failed: 600 }]))).toBe('worse: errors'));

  test('the baseline’s failures count if they have lost their route', () => {
    const folded = { ...OLD, route: '_OTHER', requests: 30, failed: 30 };
    expect(says(made(10, () => [onRoute[0], { ...onRoute[1], failed: 30 }, folded]))).toBe('no-proof');
  });

  test('where the histogram has the counts, the cohorts have the other outcomes', () => {
    const traffic = split(10, { rejected: 60 });
    const ended = traffic.ended.map((row) => ({ ...row, rejected: 0, hasOutcomes: false }));
    expect(says({ ...traffic, ended })).toBe('worse: rejected');
    const beside = made(10, () => [OLD, NEW].flatMap((side) => [side, { ...side, service: 'python', cohorts: [] }]));
    for (const row of beside.ended) row.hasOutcomes = row.place.service === 'shop';
    expect(summaryOf(beside).message).toMatch(/Not examined: hangs; rejected requests and failed calls in python\.$/);
  });
});

describe('to go on', () => {
  test('takes five whole minutes since the share last rose', () => {
    expect([says(split(5)), says(split(6))]).toEqual(['too-little', 'fine']);
    const raised = (minutes) => split(minutes, (minute) => minute <= 10 && { requests: 100 });
    expect([11, 15, 16].map((minutes) => says(raised(minutes)))).toEqual(['too-little', 'too-little', 'fine']);
    expect(says(split(12, from(11, { requests: 300 })))).toBe('fine');
    expect(says({ ...split(20), first: 16 })).toBe('fine');
  });

  test.each([
    { story: 'too few requests to rule out the cap', usual: { requests: 20 }, word: 'too-little' },
    { story: 'too few requests for a proof', usual: { requests: 100 }, word: 'no-proof' },
    { story: 'times that vary too much to rule out the cap', usual: { ms: { 4: 599, 40_000: 1 } }, word: 'too-little' },
  ])('with $story is $word', ({ usual, word }) => expect(says(split(6, {}, usual))).toBe(word));

  test('with more rejected requests than are tolerated, as by chance, is no proof', () =>
    expect(says(split(6, { rejected: 190, cohorts: [] }, { rejected: 180, cohorts: [] }))).toBe('no-proof'));

  test.each([
    { accepted: [], advice: 'wait', message: /^Wait\. No harm was found.*pass --accept no-proof\.$/ },
    { accepted: ['unchanged'], advice: 'wait', message: /^Wait\./ },
    { accepted: ['no-proof'], advice: 'go-on', message: /^Go on\. No harm was found.*Not examined: hangs\.$/ },
  ])('without a proof, under --accept $accepted, is $advice', ({ accepted, advice, message }) =>
    expect(summaryOf(split(6, {}, { requests: 100 }), { accepted })).toMatchObject({
      advice,
      message: expect.stringMatching(message),
    }),
  );

  test('is for a fix of a baseline that mostly fails, whatever its time', () => {
    expect(says(split(6, { failed: 0, ms: 400 }, { failed: 301 }))).toBe('fine');
    expect(says(split(6, { failed: 0, ms: 400 }, { failed: 300 }))).toBe('worse: time');
  });

  test('is not for two sides that both mostly fail', () =>
    expect([600, 310, 290].map((failed) => says(split(10, {}, { failed })))).toEqual([
      'all-failing',
      'all-failing',
      'no-proof',
    ]));

  test('is not for two sides that are never served in the same minute', () =>
    expect(says(made(20, (minute) => [{ ...(minute % 2 ? NEW : OLD), requests: 5 }]))).toBe('too-little'));

  test('takes times', () => {
    const traffic = split(10);
    expect(says({ ...traffic, ended: traffic.ended.map((row) => ({ ...row, successSeconds: 0 })) })).toBe('no-times');
    expect(summaryOf({ ...traffic, times: [] }).message).toMatch(/^Go on\..*Not examined: hangs and the slow tail\.$/);
  });

  test.each([
    { until: { old: 17, new: 17 }, word: 'stopped' },
    { until: { old: 18, new: 18 }, word: 'fine' },
    { until: { old: 20, new: 17 }, word: 'not-served' },
    { until: { old: 20, new: 0 }, word: 'not-served' },
    { until: { old: 0, new: 20 }, word: 'no-baseline' },
  ])('with requests until $until of 20 minutes, it is $word', ({ until, word }) => {
    expect(says(made(20, (minute) => [OLD, NEW].filter(({ variant }) => minute <= until[variant])))).toBe(word);
  });

  test.each([
    { story: 'has fallen silent', requests: 0.1, exports: {}, word: 'stopped' },
    { story: 'is idle, as it often is', requests: 0.1, exports: { open: 0 }, word: 'too-little' },
    { story: 'was busy, and is now idle', requests: 600, exports: { open: 0 }, word: 'stopped' },
  ])('a second service that $story is $word', ({ requests, exports, word }) => {
    const second = (side, minute) => ({ ...side, ...exports, service: 'b', requests: minute > 10 ? 0 : requests });
    expect(summaryOf(made(20, (minute) => [OLD, NEW].flatMap((side) => [side, second(side, minute)])))).toMatchObject({
      reason: word,
      services: ['b'],
    });
  });

  test('goes by the window alone', () =>
    expect(says({ ...split(20, (minute) => minute <= 10 && { failed: 600 }), first: 11 })).toBe('fine'));
});

describe('of several services', () => {
  const both = (production, staging) =>
    made(10, () =>
      Object.entries({ staging, production }).flatMap(([environment, all]) =>
        all.map((one) => ({ ...one, environment })),
      ),
    );

  test('each is cleared by itself, and the claim is that of the weakest', () => {
    expect(summaryOf(both([OLD, NEW], [OLD, { ...NEW, cohorts: [''] }]))).toMatchObject({
      verdict: 'fine',
      services: ['shopproduction', 'shopstaging'],
      unit: 'request',
    });
    expect(summaryOf(both([OLD, NEW], [NEW]))).toMatchObject({ reason: 'no-baseline', services: ['shopstaging'] });
  });

  test('a lack of proof in one does not hide a doubt in another', () => {
    const few = [OLD, { ...NEW, cohorts: [1] }];
    const all = [both(few, [NEW]), both([NEW], few), both(few, [OLD, NEW])];
    expect(all.map((traffic) => says(traffic, { accepted: [] }))).toEqual(['no-baseline', 'no-baseline', 'no-proof']);
  });

  test('harm in one outranks a doubt in another', () =>
    expect(summaryOf(both([OLD, { ...NEW, failed: 60 }], [NEW]))).toMatchObject({
      verdict: 'worse',
      services: ['shopproduction'],
    }));

  test.each([
    {
      story: 'fails',
      at: (minute) => (minute > 30 ? { ...NEW, failed: 60 } : OLD),
      reason: 'errors',
      services: ['switched'],
    },
    { story: 'has no past', at: () => NEW, reason: 'no-baseline', services: ['switched'] },
    { story: 'is harmless', at: (minute) => (minute > 30 ? NEW : OLD), reason: null, comparedWith: 'before' },
  ])('a split one does not clear a switched one that $story', ({ at, story, ...expected }) =>
    expect(summaryOf(made(40, (minute) => [OLD, NEW, { ...at(minute), service: 'switched' }])), story).toMatchObject(
      expected,
    ),
  );
});

test.each([
  { fault: { fault: 'overflow' }, word: 'overflow' },
  { fault: { fault: 'resets' }, word: 'resets' },
  { fault: { fault: 'environments' }, word: 'environments' },
  { fault: { fault: 'doubled' }, word: 'worse: errors' },
  { fault: { fault: 'overflow', place: placeOf('other') }, word: 'worse: errors' },
  { fault: { fault: 'overflow', minute: 0 }, word: 'worse: errors' },
])('bad data shows no harm: with $fault it is $word', ({ fault, word }) =>
  expect(says({ ...split(10, { failed: 60 }), faults: [{ place: placeOf(), minute: 1, ...fault }] })).toBe(word),
);

test('the requests from before a split, which are in no cohort, do not keep it from being judged by user', () => {
  const traffic = made(40, (minute) => (minute > 30 ? [OLD, NEW] : [{ ...OLD, cohorts: [''] }]));
  expect(summaryOf(traffic)).toMatchObject({ verdict: 'fine', unit: 'user' });
});
