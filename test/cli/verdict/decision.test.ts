import { describe, expect, test } from 'vitest';
import { diagnose } from '../../../src/cli/commands/absence.js';
import { estimateOf, judged, made, NEW, OLD, placeOf, says, split, wordOf } from '../made.js';

const MANY = { requests: 60_000 };
const from = (start, change) => (minute) => (minute >= start ? change : {});

describe('worse is sure, lasting, and more than is tolerated', () => {
  test.each([
    { change: { failed: 60 }, minutes: 3, word: 'worse: errors' },
    { change: { failed: 600 }, minutes: 2, word: 'leaning' },
    { change: { ms: 60 }, minutes: 4, word: 'leaning' },
    { change: { ms: 60 }, minutes: 5, word: 'worse: time' },
    { change: { rejected: 60 }, minutes: 3, word: 'worse: rejected' },
    { change: { degraded: 60 }, minutes: 3, word: 'worse: degraded' },
    { change: { failed: 60, ms: 90, rejected: 60 }, minutes: 3, word: 'worse: errors' },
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

  test('two bad minutes are no verdict, and three are', () => {
    const bad = (...minutes) => split(30, (minute) => minutes.includes(minute) && { failed: 600 });
    expect([says(bad(5, 20)), says(bad(5, 12, 20))]).toEqual(['leaning', 'worse: errors']);
  });

  test('without cohorts, it must surely be over 5% of the baseline’s own level', () => {
    const traffic = split(30, { failed: 18_750 }, { ...MANY, failed: 18_000 });
    expect([says(traffic), says(traffic, { unit: 'request' })]).toEqual(['worse: errors', 'leaning']);
    expect(says(split(30, { failed: 19_500 }, { ...MANY, failed: 18_000 }), { unit: 'request' })).toBe('worse: errors');
  });

  test('its estimate is of all the minutes, and never reaches below what was sure', () => {
    const { harm, estimates } = judged(split(6, (minute) => ({ failed: minute < 3 ? 120 : 60 })));
    expect(harm).toMatchObject({ base: 0, added: expect.closeTo(80 / 600, 9), tolerated: 0.01 });
    expect(harm.low).toBeGreaterThan(0.1);
    expect(estimates.map(({ measure }) => measure.name)).toEqual(['errors', 'time', 'tail', 'rejected', 'degraded']);
    expect(estimates[0]).toBe(harm);
  });
});

describe('where the baseline fails 10% and the variant none, the mended requests', () => {
  const mending = (change, usual = { failed: 60 }) => split(20, { failed: 0, rejected: 0, ...change }, usual);

  test.each([
    { change: { rejected: 60 }, word: 'leaning' },
    { change: { degraded: 60 }, word: 'leaning' },
    { change: { ms: { 40: 540, 400: 60 } }, word: 'leaning' },
    { change: { rejected: 90 }, word: 'worse: rejected' },
    { change: { degraded: 90 }, word: 'worse: degraded' },
    { change: { ms: 49 }, word: 'leaning' },
    { change: { ms: 53 }, word: 'worse: time' },
  ])('with $change are $word', ({ change, word }) => expect(says(mending(change))).toBe(word));

  test.each([{ degraded: 60 }, { ms: { 40: 540, 400: 60 } }])('may also have been rejected, and now be %j', (change) =>
    expect(says(mending(change, { rejected: 60 }))).toBe('leaning'),
  );

  test('excuse nothing on another route, nor any errors', () => {
    const slower = { route: '/other', ms: 49 };
    expect(
      says(made(20, () => [{ ...OLD, failed: 60 }, NEW, { ...OLD, route: '/other' }, { ...NEW, ...slower }])),
    ).toBe('worse: time');
    expect(says(mending({ failed: 60 }, { rejected: 60 }))).toBe('worse: errors');
  });

  test('excuse nothing where chance could have mended them', () =>
    expect(says(split(20, { failed: 59, degraded: 9 }, { failed: 60 }))).toBe('worse: degraded'));

  test.each([
    { routes: 2, word: 'leaning' },
    { routes: 20, word: 'worse: time' },
  ])('on one route of $routes are $word, since among many some fail less by chance', ({ routes, word }) => {
    const sidesOf = (_, route) => [
      { ...OLD, route: `/${route}`, failed: 6 },
      { ...NEW, route: `/${route}`, failed: 6, ...(route === 0 && { failed: 4, ms: 46.5 }) },
    ];
    expect(says(made(20, () => Array.from({ length: routes }, sidesOf).flat()))).toBe(word);
  });

  test('count even if the minute that is left without the two worst shows none', () =>
    expect(
      says(split(3, (minute) => ({ failed: minute < 3 ? 0 : 60, degraded: minute < 3 ? 41 : 40 }), { failed: 60 })),
    ).toBe('leaning'));
});

describe('a part is not diluted', () => {
  test.each([
    { start: 58, failed: 30, minutes: 3 },
    { start: 53, failed: 10, minutes: 8 },
  ])('by a good past, with $failed failures a minute from minute $start', ({ start, failed, minutes }) => {
    const { harm } = judged(split(60, from(start, { failed })));
    expect(harm.slice).toMatchObject({ kind: 'latest', service: 'shop' });
    expect(harm.slice.strata).toHaveLength(minutes);
    expect(harm.added).toBeGreaterThan(0.01);
  });

  test('by a good past, if it has begun in the last minute', () =>
    expect(says(split(60, from(60, { failed: 60 })))).toBe('leaning'));

  const beside = (where, change, minutes = 10) =>
    made(minutes, () => [
      { ...OLD, ...MANY },
      { ...NEW, ...MANY },
      { ...OLD, ...where, requests: 30 },
      { ...NEW, ...where, requests: 30, ...change },
    ]);

  test('by other routes', () =>
    expect(judged(beside({ route: '/rare' }, { failed: 30 })).harm.slice.route).toBe('/rare'));

  test('by other services, which it does not name', () => {
    expect(judged(beside({ service: 'small' }, { failed: 30 }))).toMatchObject({
      verdict: 'worse',
      services: ['small'],
    });
    expect(judged(beside({ service: 'small' }, {}))).toMatchObject({ verdict: 'fine', services: ['shop', 'small'] });
  });

  test('and harm of the whole names the services that have it, with their unit', () => {
    const sidesOf = (service, change, more) => [
      { ...OLD, service, ...more },
      { ...NEW, service, ...more, ...change },
    ];
    const resultOf = (ofB) =>
      judged(
        made(20, () => [
          ...sidesOf('a', { failed: 60 }),
          ...sidesOf('b', ofB, { cohorts: [] }),
          ...sidesOf('slow', { ms: 90 }),
          ...sidesOf('unsure', { failed: 1 }, { requests: 2, failed: 0.9 }),
        ]),
      );
    expect(resultOf({})).toMatchObject({ harm: { slice: { kind: 'whole' } }, services: ['a'], unit: 'user' });
    expect(resultOf({ failed: 60 })).toMatchObject({ services: ['a', 'b'], unit: 'request' });
  });

  test('but one of many needs a sign beyond chance to hold up the rest', () => {
    const once = (failed) =>
      made(10, (minute) => [
        OLD,
        NEW,
        ...[OLD, NEW].map((side) => ({
          ...side,
          route: '/rare',
          requests: 5,
          failed: side === NEW && minute < 4 ? failed : 0,
        })),
      ]);
    expect(says(once(1))).toBe('fine');
    expect(judged(once(5)).doubt).toMatchObject({ reason: 'leaning', estimate: { slice: { route: '/rare' } } });
  });
});

describe('sides are compared within a stratum', () => {
  test('so a heavy route that it mostly runs on is no harm', () => {
    const heavy = { route: '/report', ms: 400 };
    const traffic = made(30, () => [
      { ...OLD, requests: 900 },
      { ...NEW, requests: 100 },
      { ...OLD, ...heavy, requests: 100 },
      { ...NEW, ...heavy, requests: 900 },
    ]);
    expect(says(traffic)).toBe('fine');
  });

  test('nor is one that fails more, unless failures have lost their routes', () => {
    const heavy = (side, requests) => ({ ...side, route: '/report', requests, failed: requests / 10 });
    const traffic = (more?) =>
      made(90, () => [
        { ...OLD, requests: 9000 },
        { ...NEW, requests: 1000 },
        heavy(OLD, 1000),
        heavy(NEW, 9000),
        more,
      ]);
    expect([says(traffic()), says(traffic({ ...OLD, route: '_OTHER', requests: 1 }))]).toEqual([
      'fine',
      'unattributed',
    ]);
  });

  test('minutes with one side alone hide no harm', () =>
    expect(says(made(10, (minute) => [minute !== 4 && OLD, minute !== 6 && { ...NEW, failed: 60 }]))).toBe(
      'worse: errors',
    ));

  test('a third variant that grows does not change the share', () =>
    expect(says(made(10, (minute) => [OLD, NEW, minute > 8 && { variant: 'other' }]))).toBe('fine'));

  test('a doubt’s own part is among the estimates', () => {
    const { doubt, estimates } = judged(split(60, from(60, { failed: 60 })));
    expect(estimates[0]).toBe(doubt.estimate);
  });

  test('and a third variant is left out', () =>
    expect(says(made(10, () => [OLD, NEW, { variant: 'other', failed: 600 }]))).toBe('fine'));

  test.each([
    ...['_MIXED', '_ERROR', '_OTHER', ''].map((variant) => ({ more: { variant, failed: 300 }, word: 'unattributed' })),
    { more: { variant: '_MIXED', ms: 90 }, word: 'unattributed' },
    { more: { variant: '_MIXED', route: '/other', failed: 300 }, word: 'unattributed' },
    { more: { variant: '_MIXED', rejected: 300 }, word: 'fine' },
    { more: { variant: '_MIXED', failed: 3 }, word: 'fine' },
    { more: { ...NEW, route: '/new', failed: 300 }, word: 'unmatched-route' },
    { more: { ...NEW, route: '/new' }, word: 'fine' },
  ])('beside $more it is $word', ({ more, word }) => expect(says(made(10, () => [OLD, NEW, more]))).toBe(word));

  test('one failure with nothing beside it is no sign', () => {
    expect(
      says(
        made(10, (minute) => [
          { ...OLD, failed: 12 },
          NEW,
          minute === 5 && { ...NEW, route: '/new', requests: 20, failed: 1 },
        ]),
      ),
    ).toBe('fine');
  });

  test('requests with nothing beside them are held against their route’s baseline', () => {
    const alternating = (change) =>
      made(10, (minute) => [
        OLD,
        NEW,
        { ...(minute % 2 ? OLD : NEW), route: '/slow', requests: 60, ms: 400, ...(minute % 2 === 0 && change) },
      ]);
    expect(says(alternating({}))).toBe('fine');
    expect(judged(alternating({ ms: 1900 })).doubt).toMatchObject({
      reason: 'leaning',
      estimate: { slice: { route: '/slow', service: 'shop' } },
    });
  });

  test.each([
    { route: '_OTHER', failed: 30, successes: 600, word: 'unattributed' },
    { route: '/none', failed: 30, successes: 0, word: 'unattributed' },
    { route: '/none', failed: 11, successes: 0, word: 'no-proof' },
    { route: '/none', failed: 6, successes: 0, word: 'fine' },
  ])(
    '$failed failures for 6 that have all gone to the route $route are $word',
    ({ route, failed, successes, word }) => {
      const lost = (side, count) => ({ ...side, route, requests: count * (successes ? 3 : 1), failed: count });
      expect(says(made(10, () => [OLD, NEW, lost(OLD, 6), lost(NEW, failed)]))).toBe(word);
    },
  );

  test('a route alone proves nothing if the baseline’s failures may have lost theirs', () => {
    const withFolded = (route, failed) =>
      made(10, () => [OLD, { ...NEW, failed }, { ...OLD, route, requests: 30, failed: 30 }]);
    expect(says(withFolded('_OTHER', 30))).toBe('leaning');
    expect(says(withFolded('_OTHER', 200))).toBe('worse: errors');
    expect(says(withFolded('/old', 30))).toBe('worse: errors');
  });
});

describe('fine', () => {
  test('takes five whole minutes at the present share', () => {
    expect(judged(split(5)).doubt).toEqual({ reason: 'too-little', isNewShare: false });
    expect(says(split(6))).toBe('fine');
    const raised = (minutes) => split(minutes, (minute) => minute <= 10 && { requests: 100 });
    expect(judged(raised(13)).doubt).toEqual({ reason: 'too-little', isNewShare: true });
    expect(judged(raised(11)).doubt).toEqual({ reason: 'too-little', isNewShare: true });
    expect(says(raised(16))).toBe('fine');
  });

  test('shows the estimates of the present share alone', () => {
    const raised = split(20, (minute) => minute <= 10 && { requests: 100, failed: 2 }, { failed: 6 });
    const { verdict, estimates } = judged(raised);
    expect([verdict, estimates[0].added, estimates[0].slice.strata.length]).toEqual(['fine', 0, 9]);
  });

  test('forgets a sign from an earlier share, but not one from the last minutes', () => {
    const raised = (minutes) =>
      split(minutes, (minute) => minute <= 10 && { requests: 100, failed: minute > 8 ? 50 : 0 });
    expect([says(raised(12)), says(raised(16))]).toEqual(['leaning', 'fine']);
  });

  test('is for a fix of a baseline that mostly fails, whatever its time', () => {
    const result = judged(split(6, { failed: 0, ms: 400 }, { failed: 301 }));
    expect({ verdict: result.verdict, time: estimateOf('time', result) }).toEqual({ verdict: 'fine', time: undefined });
    expect(says(split(6, { failed: 0, ms: 400 }, { failed: 300 }))).toBe('worse: time');
  });

  test('is not given while no times can be compared, even with fewer failures', () =>
    expect(says(split(10, { failed: 0, open: 0, growth: -100 }, { failed: 240 }))).toBe('too-little'));

  test('is not for two sides that both fail', () => expect(says(split(10, {}, { failed: 600 }))).toBe('all-failing'));

  test.each([{ successSeconds: 0 }, { buckets: [] }])('is not given with %j', (dropped) => {
    const traffic = made(10, () => [OLD, NEW].flatMap((side) => [side, { ...side, route: '/gone', failed: 600 }]));
    expect(says({ ...traffic, ended: traffic.ended.map((row) => ({ ...row, ...dropped })) })).toBe('no-times');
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

  test('goes by the window alone', () =>
    expect(says({ ...split(20, (minute) => minute <= 10 && { failed: 600 }), first: 11 })).toBe('fine'));
});

describe('no-proof', () => {
  test.each([
    { story: 'too few requests for a proof', change: {}, usual: { requests: 20 } },
    {
      story: 'more errors than are tolerated, as by chance',
      change: { failed: 2 },
      usual: { requests: 40, failed: 1 },
    },
    {
      story: 'more rejected requests than are tolerated, as by chance',
      change: { rejected: 190 },
      usual: { rejected: 180 },
    },
  ])('is for $story, from the fifth whole minute', ({ change, usual }) =>
    expect([says(split(5, change, usual)), says(split(6, change, usual))]).toEqual(['too-little', 'no-proof']),
  );

  test('is not for a service that has fallen silent, unlike one that is idle', () => {
    const traffic = (last) =>
      made(20, (minute) => [
        OLD,
        NEW,
        ...[OLD, NEW].map((side) => ({ ...side, service: 'b', ...(minute > 10 && last) })),
      ]);
    expect(judged(traffic({ requests: 0 }))).toMatchObject({ doubt: { reason: 'stopped' }, services: ['b'] });
    expect(says(traffic({ requests: 0, open: 0 }))).toBe('fine');
    const idleUntil = (last, service) =>
      made(20, (minute) => [
        ...(service ? [OLD, NEW] : []),
        ...[OLD, NEW].map((side) => minute <= last && { ...side, service, open: 0, requests: minute > 10 ? 0 : 600 }),
      ]);
    expect([idleUntil(19, 'b'), idleUntil(20)].map((one) => says(one))).toEqual(['stopped', 'stopped']);
  });
});

describe('slowness that falls', () => {
  const wordsFor = (ms, minutes, where = (one) => split(one, (minute) => ({ ms: ms(minute) }))) =>
    Array.from({ length: minutes }, (_, index) => says(where(index + 1))).filter(
      (word, at, all) => word !== all[at - 1],
    );

  test.each([
    { story: 'over three minutes', ms: (minute) => [140, 100, 60][minute - 1] ?? 40 },
    { story: 'at once, after three', ms: (minute) => (minute <= 3 ? 160 : 40) },
    { story: 'over eight minutes', ms: (minute) => Math.max(40, 175 - 15 * minute) },
  ])('$story is never worse, and fine in the end', ({ ms }) =>
    expect(wordsFor(ms, 14)).toEqual(['leaning', 'too-little', 'fine']),
  );

  test('is fine five minutes after its last', () => {
    const traffic = (minutes) => split(minutes, (minute) => ({ ms: minute <= 3 ? 160 : 40 }));
    expect([says(traffic(7)), says(traffic(8))]).toEqual(['too-little', 'fine']);
  });

  test('on one route of many, or late in the window, is a warm-up too', () => {
    const cold = (minute, start) => ({ ms: [900, 400, 100, 60][minute - start] ?? 40 });
    const others = [OLD, NEW].map((side) => ({ ...side, route: '/other', requests: 600_000 }));
    expect(says(made(12, (minute) => [OLD, { ...NEW, ...cold(minute, 1) }, ...others]))).toBe('fine');
    expect(says(split(40, (minute) => cold(minute, 30)))).toBe('fine');
  });

  test.each([
    { story: 'and then stays', ms: (minute) => [160, 100][minute - 1] ?? 60 },
    { story: 'and comes back', ms: (minute) => (minute % 3 === 1 ? 4000 : 40) },
    { story: 'only after more than ten minutes', ms: (minute) => (minute <= 11 ? 160 : 40) },
  ])('$story is worse', ({ ms }) => expect(says(split(20, (minute) => ({ ms: ms(minute) })))).toBe('worse: time'));

  test('begins with the first minute that is surely slow, and the one before it', () => {
    const minutesOf = (name, at) => estimateOf(name, judged(split(20, at))).slice.strata.map(({ minute }) => minute);
    const at = (minute) => ({ ms: { 2: 47, 6: 300, 7: 200 }[minute] ?? 40 });
    const without = [2, 3, 4, ...Array.from({ length: 13 }, (_, index) => 8 + index)];
    expect([minutesOf('time', at), minutesOf('tail', at)]).toEqual([without, without]);
    expect(minutesOf('errors', at)).toHaveLength(19);
  });

  test.each([
    { story: 'by less than is tolerated', ms: [70, 70, 70, 70], then: 62, usual: MANY },
    { story: 'for one minute of a lasting harm', ms: [50, 50, 50, 90], then: 60, usual: MANY },
    { story: 'as chance could have it', ms: [130, 130, 130, 130], then: 100, usual: { requests: 8 } },
  ])('$story is no warm-up', ({ ms, then, usual }) => {
    const { harm } = judged(split(20, (minute) => ({ ms: ms[minute - 1] ?? then }), usual));
    expect(harm.slice.strata).toHaveLength(20);
  });

  test('excuses no errors', () =>
    expect(says(split(4, (minute) => ({ failed: 150 - 30 * minute })))).toBe('worse: errors'));
});

describe('environments', () => {
  const both = (production, staging) =>
    made(10, () =>
      Object.entries({ staging, production }).flatMap(([environment, all]) =>
        all.map((one) => ({ ...one, environment })),
      ),
    );

  test('are each cleared by themselves', () => {
    const result = judged(both([OLD, NEW], [OLD, { ...NEW, cohorts: [''] }].reverse()));
    expect(result).toMatchObject({ verdict: 'fine', services: ['shopproduction', 'shopstaging'], unit: 'request' });
    expect(result.estimates).toHaveLength(10);
    expect(judged(both([OLD, { ...NEW, cohorts: [''] }], [OLD, NEW])).unit).toBe('request');
    expect(judged(both([OLD, NEW], [NEW]))).toMatchObject({
      doubt: { reason: 'no-baseline' },
      services: ['shopstaging'],
      isOneOfSeveral: true,
      estimates: [],
      unit: 'request',
    });
    expect(judged(both([NEW], [OLD])).isOneOfSeveral).toBe(false);
  });

  test('a switch in one makes it a comparison in time', () => {
    const traffic = made(40, (minute) => [
      ...[OLD, NEW].map((side) => ({ ...side, environment: 'a', cohorts: [] })),
      { ...(minute > 30 ? NEW : OLD), environment: 'b' },
    ]);
    expect(judged(traffic)).toMatchObject({ verdict: 'fine', switchMinute: 30 });
  });

  test.each([
    { story: 'fails', at: (minute) => (minute > 30 ? { ...NEW, failed: 60 } : OLD), word: 'worse: errors' },
    { story: 'has no past', at: () => NEW, word: 'no-baseline' },
  ])('in one of them, a split service does not clear a switched one that $story', ({ at, word }) => {
    const result = judged(made(40, (minute) => [OLD, NEW, { ...at(minute), service: 'switched' }]));
    expect([wordOf(result), result.services]).toEqual([word, ['switched']]);
  });

  test('a lack of proof in one does not hide a doubt in another', () => {
    const few = [OLD, { ...NEW, cohorts: [1] }];
    expect([both(few, [NEW]), both([NEW], few), both(few, [OLD, NEW])].map((traffic) => says(traffic))).toEqual([
      'no-baseline',
      'no-baseline',
      'no-proof',
    ]);
  });

  test('harm in one outranks a doubt in another', () =>
    expect(judged(both([OLD, { ...NEW, failed: 60 }], [NEW]))).toMatchObject({
      verdict: 'worse',
      services: ['shopproduction'],
    }));
});

test.each([
  { fault: { fault: 'overflow' }, word: 'overflow' },
  { fault: { fault: 'resets' }, word: 'resets' },
  { fault: { fault: 'environments' }, word: 'environments' },
  { fault: { fault: 'doubled' }, word: 'worse: errors' },
  { fault: { fault: 'overflow', place: placeOf('other') }, word: 'worse: errors' },
  { fault: { fault: 'overflow', minute: 0 }, word: 'worse: errors' },
])('bad data outranks harm: with $fault it is $word', ({ fault, word }) => {
  const result = judged({ ...split(10, { failed: 60 }), faults: [{ place: placeOf(), minute: 1, ...fault }] });
  expect([result.doubt?.reason ?? 'worse: errors', result.services]).toEqual([word, ['shop']]);
});

describe('a side with no requests is explained', () => {
  const use = (more) => ({ key: 'Checkout', variants: { old: 1, new: 1 }, notFound: 0, isMeasured: true, ...more });
  const keys = ['search', 'chekout', 'check', 'out', 'a', 'b', 'c'].map((key) => use({ key }));

  test.each([
    { flags: [], doubt: { reason: 'no-metrics' } },
    { flags: keys, doubt: { reason: 'no-flag', name: 'Checkout', near: ['chekout', 'check', 'out', 'search', 'c'] } },
    { flags: [use({ variants: { '': 1 } })], doubt: { reason: 'unnamed-variants' } },
    { flags: [use({ variants: {}, notFound: 1 })], doubt: { reason: 'not-found' } },
    { flags: [use({ variants: {} })], doubt: { reason: 'no-variant', name: 'new', near: [] } },
    { flags: [use({ isMeasured: false })], doubt: { reason: 'not-measured' } },
    { flags: [use()], last: 0, doubt: { reason: 'too-early' } },
    {
      flags: [use({ variants: { old: 1, nev: 1, _OTHER: 1 } })],
      doubt: { reason: 'no-variant', name: 'new', near: ['nev', 'old'] },
    },
    {
      flags: [use({ variants: { new: 1 } })],
      baseline: 'old',
      doubt: { reason: 'no-variant', name: 'old', near: ['new'] },
    },
    { flags: [use({ variants: { '': 1, new: 1 }, notFound: 1 })], doubt: { reason: 'stopped' } },
    { flags: [use({ isMeasured: false })], served: ['old'], doubt: { reason: 'not-served' } },
    { flags: [use({ key: 'checkout' })], served: ['old'], doubt: { reason: 'not-served' } },
    { flags: [use({ key: 'checkout' })], doubt: { reason: 'no-flag', name: 'Checkout', near: ['checkout'] } },
    { flags: [], served: ['new'], doubt: { reason: 'no-baseline' } },
  ])('as $doubt.reason: %#', ({ flags, served = [], baseline, last = 1, doubt }) => {
    expect(diagnose({ flag: 'Checkout', variant: 'new', baseline }, { first: 1, last }, served, flags)).toEqual(doubt);
  });
});

test('the requests from before a split, which are in no cohort, do not keep it from being judged by user', () => {
  const traffic = made(40, (minute) => (minute > 30 ? [OLD, NEW] : [{ ...OLD, cohorts: [''] }]));
  expect(judged(traffic)).toMatchObject({ verdict: 'fine', unit: 'user' });
});
