// Unless a rollout says otherwise: 20 requests a second from 5,000 users who are alike, an even split, 1% errors, and any
// harm from the first minute. `from` is the minute at which its harm begins or its flag is switched, and `within` the
// minutes after that in which the median run must get its verdict.

export const whenNew = (harm, from = 0, usual = {}) => ({
  from,
  shape: (request) => ({
    ...usual,
    ...(request.isNew && request.minute >= from && (harm.call ? harm(request) : harm)),
  }),
});
const some =
  (share, harm, otherwise?) =>
  ({ random }) =>
    random() < share ? harm : otherwise;
const HANG = { slowdown: Infinity };
export const errors = (errorRate, from?) => whenNew({ errorRate }, from);
export const slower = (slowdown, from?) => whenNew({ slowdown }, from);
export const hangs = (share, from?, usual?) => whenNew(some(share, HANG), from, usual);
/** 8% take five times as long, and the others so much less that the mean stays. */
export const tail = (from?) => whenNew(some(0.08, { slowdown: 5 }, { slowdown: 0.6 / 0.92 }), from);
const taking = (seconds) => ({ slowdown: seconds / 0.048 });
const always = (usual) => ({ shape: () => usual });
const canary = { rollout: () => 0.05 };
const ramp = { rollout: (minute) => Math.min(0.9, 0.05 + minute / 30) };
const during = (from, to, harm) => ({ shape: ({ minute }) => minute >= from && minute < to && harm });
const differing = (users) => ({ users, differ: true });
/** As a real site has it. */
export const REAL = { ...differing(5000), visit: 30, hasLongTail: true };
/** The variant is four times as slow at first, and level after three minutes. */
export const coldCache = (from = 0) => whenNew(({ minute }) => ({ slowdown: Math.max(1, 4 - (minute - from)) }), from);
/** 8% take five times as long, and the rest 0.7 times. */
export const tailAt = (ms) =>
  whenNew(some(0.08, { slowdown: (5 * ms) / 40 }, { slowdown: (0.7 * ms) / 40 }), 0, { slowdown: ms / 40 });

/** `harm` is what the new variant does on the route `/0`. */
export const onTwentyRoutes = (harm = {}) => ({
  shape({ isNew, random }) {
    const route = `/${Math.floor(random() * 20)}`;
    return { route, ...(isNew && route === '/0' && harm) };
  },
});

const rareRoute = {
  perSecond: 200,
  shape: ({ isNew, random }) =>
    random() < 0.003 ? { route: '/rare', errorRate: isNew ? 1 : 0.01 } : { route: `/${Math.floor(random() * 29)}` },
};

/** A heavy route fails in 8% and takes five times as long. */
const mostlyHeavy = {
  shape: ({ isNew, random }) =>
    random() < (isNew ? 0.9 : 0.1) ? { route: '/report', errorRate: 0.08, slowdown: 5 } : { route: '/home' },
};

export const HARMFUL = {
  'Errors from 1% to 5%': { within: 4, ...errors(0.05) },
  'Errors from 1% to 5%, on a 5% canary': { within: 12, ...errors(0.05), ...canary },
  'Errors from 1% to 2.5%': { within: 12, ...errors(0.025) },
  '30% slower': { within: 10, ...slower(1.3) },
  '20% slower': { within: 10, ...slower(1.2) },
  '30% of its requests hang': { within: 7, ...hangs(0.3) },
  'Requests take 2 s, and 5% of its own hang': { within: 15, ...hangs(0.05, 0, taking(2)) },
  'Requests take 20 s, and 30% of its own hang': { within: 15, ...hangs(0.3, 0, taking(20)) },
  '8% take five times as long, at the same mean': { within: 10, ...tail() },
  '8% take five times as long, at a median of 50 ms': { within: 10, ...tailAt(50) },
  'It is 100 times as slow in every third minute': {
    within: 15,
    ...whenNew(({ minute }) => minute % 3 < 1 && { slowdown: 100 }),
  },
  'It always fails, and only six users have a targeting key': {
    within: 4,
    ...errors(1),
    users: 300,
    keyed: ({ id }) => id < 6,
  },
  '10% are rejected': { within: 5, ...whenNew(some(0.1, { outcome: 'rejected' })) },
  '10% are degraded': { within: 5, ...whenNew(some(0.1, { outcome: 'degraded' })) },
  'It fails a route with 0.3% of 200 requests a second': { within: 7, ...rareRoute },
  'It fails 20% on one route of 20': { within: 15, ...onTwentyRoutes({ errorRate: 0.2 }) },
  'It takes twice as long on one route of 20': { within: 18, ...onTwentyRoutes({ slowdown: 2 }) },
  'Errors to 5% in production, beside a healthy staging': { within: 7, ...errors(0.05), staging: { perSecond: 100 } },
  'It fails every request, at two requests a minute': { within: 38, ...errors(1), perSecond: 2 / 60 },
  '2,000 users who differ, 4% more errors': { within: 10, ...differing(2000), ...whenNew({ addedErrors: 0.04 }) },
  '2,000 users who differ, 50% slower': { within: 10, ...differing(2000), ...slower(1.5) },
};

export const HARMFUL_LATER = {
  'Errors from 0.2% to 30% in minute 7': { within: 4, ...whenNew({ errorRate: 0.3 }, 6.5, { errorRate: 0.002 }) },
  'Errors to 5% from minute 40': { within: 10, ...errors(0.05, 40) },
  '30% slower from minute 40': { within: 10, ...slower(1.3, 40) },
  '30% hang from minute 40': { within: 10, ...hangs(0.3, 40) },
  'Requests take 2 s, and 5% hang from minute 20': { within: 15, ...hangs(0.05, 20.3, taking(2)) },
  '8% take five times as long from minute 20': { within: 7, ...tail(20.3) },
};

export const HARMLESS = {
  Harmless: { within: 7 },
  'No errors at all': { within: 10, shape: () => ({ errorRate: 0 }) },
  'A fix, from 5% errors to 1%': { within: 10, ...whenNew({ errorRate: 0.01 }, 0, { errorRate: 0.05 }) },
  'A fix, where every request failed': { within: 15, ...whenNew({ errorRate: 0.01 }, 0, { errorRate: 1 }) },
  '2 ms becomes 2.4 ms': { within: 15, ...whenNew(taking(0.0024), 0, taking(0.002)) },
  'Harmless, on 20 routes': { within: 12, ...onTwentyRoutes() },
  'Harmless, on a 5% canary': { within: 60, ...canary, minutes: 90 },
  'Harmless, and requests take 20 s': { within: 15, shape: () => taking(20) },
  'Its cache is cold for three minutes': { within: 12, ...coldCache() },
  '20,000 users who differ, harmless': { within: 15, ...differing(20_000) },
};

/** Harmless, and made to look otherwise. */
export const MISLEADING = {
  'A shared outage during a ramp': { ...ramp, ...during(20, 30, { errorRate: 0.5, slowdown: 4 }) },
  'All requests hang during a ramp': { ...ramp, ...during(20, 30, HANG) },
  'It is mostly served on a heavy route': mostlyHeavy,
  'One user retries for a minute': { retries: (minute) => minute % 20 >= 2.5 && minute % 20 < 3.5 },
  'Requests take 90 seconds, and it is raised': {
    rollout: (minute) => (minute < 20 ? 0.1 : 0.7),
    shape: () => taking(90),
  },
  'Requests take 90 seconds, and it is lowered': {
    rollout: (minute) => (minute < 20 ? 0.7 : 0.1),
    ...always(taking(90)),
  },
  'It retries the 5% that failed, which then take five times as long': {
    shape: ({ isNew, random }) => random() < 0.05 && (isNew ? { outcome: 'degraded', slowdown: 5 } : { errorRate: 1 }),
  },
  'Staging has it for everyone, and fails': { staging: { rollout: () => 1, shape: () => ({ errorRate: 0.3 }) } },
  '20 users make all the failures, which are 5%': {
    users: 400,
    shape: ({ user }) => ({ errorRate: user.id < 20 ? 1 : 0 }),
  },
  '2,000 users who differ, harmless at 10%': { ...differing(2000), rollout: () => 0.1 },
  '200 tenants who differ, harmless': differing(200),
  'Bursts and long tails, harmless': REAL,
  'Bursts and long tails, harmless at 10%': { ...REAL, rollout: () => 0.1 },
};

/** Harmful, among so few users that it may never be sure. */
export const HARD_TO_TELL = {
  '2,000 users who differ, 25% slower': { ...differing(2000), ...slower(1.25) },
  '200 tenants who differ, 25% slower': { ...differing(200), ...slower(1.25) },
  'Bursts and long tails, 50% slower': { ...REAL, ...slower(1.5) },
  'Bursts and long tails, 3% more errors': { ...REAL, ...whenNew({ addedErrors: 0.03 }) },
};

const SWITCH = 45.3;
/** Everyone is given it after 45 minutes, and a pipeline asks from then on. */
export const switched = (rollout = {}) => ({
  ...rollout,
  from: SWITCH,
  since: Math.floor(SWITCH),
  minutes: 90,
  rollout: (minute) => (minute < SWITCH ? 0 : 1),
});

export const HARMFUL_SWITCHES = {
  'A switch, errors from 1% to 5%': { within: 7, ...switched(errors(0.05)) },
  'A switch, 50% slower': { within: 11, ...switched(slower(1.5)) },
  'A switch, 30% hang': { within: 7, ...switched(hangs(0.3)) },
};

export const HARMLESS_SWITCHES = {
  'A harmless switch': { within: 15, ...switched() },
  'A harmless switch, for 200 tenants who differ': { within: 15, ...switched(differing(200)) },
};

const OUTAGE = { errorRate: 0.2, slowdown: 3 };
export const MISLEADING_SWITCHES = {
  'A switch, 10 minutes into an outage': switched(during(35, 90, OUTAGE)),
  'A switch, 10 minutes before an outage': switched(during(55, 90, OUTAGE)),
  'A switch, and speed that wanders by 30% an hour': switched({ wander: 0.3 }),
};

/** With `checkout`, that makes 20 flags. */
export const NINETEEN_FLAGS = { otherFlags: [...Array(13).fill(0.5), 0.25, 0.25, 0.1, 0.1, 0.05, 0.05] };

/** A fifth of the users pay, and their requests take twice as long. The one in 20 who are staff take half as long again. */
const pays = ({ id }) => id % 5 === 0;
const isStaff = ({ id }) => id % 20 === 1;
export const WITH_TARGETED_FLAGS = {
  otherFlags: NINETEEN_FLAGS.otherFlags.slice(4),
  targeted: {
    paid: pays,
    staff: isStaff,
    launched: (user, minute) => minute > 300 && pays(user),
    widened: (user, minute) => isStaff(user) || (minute > 700 && pays(user)),
  },
  shape: ({ user }) => ({ slowdown: pays(user) ? 2 : isStaff(user) ? 1.5 : 1 }),
};

/** `flag-0` is harmless, and shares users with `checkout`. */
export const OVERLAPPING = {
  'that agrees for four users in five with one that fails 4% more': {
    ...whenNew({ addedErrors: 0.04 }),
    agreement: 0.8,
  },
  'that agrees for three users in five with one that fails 30% more': {
    ...whenNew({ addedErrors: 0.3 }),
    agreement: 0.6,
  },
  'that agrees for four users in five with one that hangs': { ...hangs(0.3), agreement: 0.8 },
  'that has all the users of a bad 10% canary': { ...whenNew({ addedErrors: 0.2 }), agreement: 1, rollout: () => 0.1 },
};

const both = (...rollouts) => ({
  ...Object.assign({}, ...rollouts),
  shape: (request) => Object.assign({}, ...rollouts.map(({ shape }) => shape?.(request))),
});
const steps = { rollout: (minute) => [0.05, 0.25, 0.5][Math.min(2, Math.floor(minute / 15))] };
/** A cache hit, an ordinary page and a report. */
const threeRoutes = {
  shape: ({ random }) =>
    [{ route: '/ping', slowdown: 0.05 }, { route: '/page' }, { route: '/report', slowdown: 25 }][
      Math.floor(2.1 * random())
    ],
};

export const EVERYDAY_HARMLESS = {
  'Raised in three steps': steps,
  'Lowered from 70% to 10%': { rollout: (minute) => (minute < 20 ? 0.7 : 0.1) },
  'At 95%': { rollout: () => 0.95 },
  'Traffic grows tenfold in the morning': { perSecond: (minute) => 4 + 0.6 * minute },
  'Its cache is cold for 90 seconds': { shape: ({ isNew, minute }) => isNew && minute < 1.5 && { slowdown: 5 } },
  'Its cache is cold for five minutes': { shape: ({ isNew, minute }) => isNew && minute < 5 && { slowdown: 2 } },
  '10% slower': slower(1.1),
  'Twice as fast': slower(0.5),
  'Times have a heavy tail': always({ spread: 1.5 }),
  'Nine in ten hit a cache': { shape: some(0.9, { slowdown: 0.05, spread: 0.2 }, { slowdown: 5 }) },
  'Routes of 2 ms, 40 ms and 1 s': threeRoutes,
  'A fifth of all requests are 404s': { shape: some(0.2, { outcome: 'rejected' }) },
  'A dependency is down for both, for five minutes': during(3, 8, { outcome: 'degraded', slowdown: 8 }),
  'One broken client fails all the time': { users: 50, shape: ({ user }) => user.id === 0 && { errorRate: 1 } },
  'One broken client on a route of its own': {
    users: 400,
    shape: ({ user, random }) =>
      (user.id === 0 || random() < 0.01) && { route: '/export', errorRate: user.id === 0 ? 1 : 0.01 },
  },
  'One request in 50 is a stream of two minutes': { shape: some(0.02, { route: '/events', ...taking(120) }) },
  'Both sides leak 0.5% of their requests': { shape: some(0.005, HANG) },
  'Replicas are replaced every ten minutes': { restartMinutes: 10, ...always(taking(2)) },
  'Only paying users get it, who do more': {
    rollout: (_minute, user) => (user.id % 5 ? 0 : 1),
    shape: ({ user }) => user.id % 5 === 0 && { slowdown: 1.5 },
  },
  'It answers 400 to the 5% that got a 500': {
    shape: ({ isNew, random }) => random() < 0.05 && (isNew ? { outcome: 'rejected' } : { errorRate: 1 }),
  },
  'It serves the 30% that were quickly rejected': {
    shape: ({ isNew, random }) => !isNew && random() < 0.3 && { outcome: 'rejected', slowdown: 0.05 },
  },
  'It mends a hang': { shape: ({ isNew, random }) => !isNew && random() < 0.1 && HANG },
  'It has five tenants': { users: 10, differ: true },
};

export const EVERYDAY_HARMFUL = {
  'It fails fast in 10%': whenNew(some(0.1, { errorRate: 1, slowdown: 0.01 })),
  'It fails for one user in 20': whenNew(({ user }) => user.id % 20 === 0 && { errorRate: 1 }),
  'It fails for a minute in every five': whenNew(({ minute }) => minute % 5 < 1 && { errorRate: 0.3 }),
  'It grows 2% slower each minute': whenNew(({ minute }) => ({ slowdown: 1 + minute / 50 })),
  'It takes ten times as long on the quickest of three routes': {
    shape(request) {
      const usual = threeRoutes.shape(request);
      return request.isNew && usual.route === '/ping' ? { ...usual, slowdown: 0.5 } : usual;
    },
  },
  'It times out after 30 s in 3%': whenNew(some(0.03, { errorRate: 1, ...taking(30) })),
  'It fails 5% while it is raised in steps': both(steps, errors(0.05)),
  'It fails 10% on a 1% canary': { rollout: () => 0.01, ...errors(0.1) },
  'It fails 5% at one request a second': { perSecond: 1, ...errors(0.05) },
  'It is quicker, but fails 4%': whenNew({ errorRate: 0.04, slowdown: 0.5 }),
  'It mends 4% errors, but takes twice as long': whenNew({ errorRate: 0.01, slowdown: 2 }, 0, { errorRate: 0.05 }),
  'It takes twice as long, with a heavy tail': both(always({ spread: 1.5 }), slower(2)),
  'A tenth hang, beside the baseline’s old leak': {
    since: 20,
    from: 20,
    rollout: (minute) => (minute < 20 ? 0 : 0.5),
    shape: ({ isNew, minute, random }) => (isNew || minute < 20) && random() < 0.1 && HANG,
  },
};

const STEP = 60;
/** After an hour in which nobody has it, a random 10% are given it, and a pipeline asks from then on. */
export const stepped = (rollout = {}, before = 0, share = 0.1) => ({
  from: STEP,
  since: STEP,
  minutes: STEP + 20,
  rollout: (minute) => (minute < STEP ? before : share),
  ...rollout,
});
const atStep = (rollout) => stepped({ ...rollout, from: STEP });
const forTenants = (users, have, more) =>
  atStep({ users, rollout: (minute, { id }) => +(minute >= STEP && id < have), ...more });
const failingFor = (tenants) => whenNew(({ user }) => user.id < tenants && { errorRate: 1 });
const onPay = (harm) => ({
  shape: ({ isNew, random }) => (random() < 0.007 ? { route: '/pay', ...(isNew && harm) } : { route: '/home' }),
});
const ANONYMOUS = { sharedKey: 0.4 };
const PAYING = {
  rollout: (minute, user) => +(minute >= STEP && pays(user)),
  shape: ({ user }) => pays(user) && { slowdown: 2 },
};

/** Each with the advice, or the reasons, that the docs' pipeline may end with. */
const STOP = ['roll-back', 'hold'];
export const STEPS_HARMFUL = {
  'It fails half, just after an incident': {
    ends: ['roll-back'],
    ...atStep(both(during(30, 57, { errorRate: 0.3 }), errors(0.5))),
  },
  'It takes twice as long, just after a slow spell': {
    ends: ['roll-back'],
    ...atStep(both(during(10, 57, { slowdown: 1.5 }), slower(2))),
  },
  'Four tenants of 40 have it, and all their requests fail': { ends: ['roll-back'], ...forTenants(40, 4, errors(1)) },
  'It fails one tenant of 30': { ends: STOP, ...forTenants(300, 30, failingFor(1)) },
  'It fails four tenants of 30': { ends: STOP, ...forTenants(300, 30, failingFor(4)) },
  'Two requests in five share a key, and it takes twice as long': {
    ends: STOP,
    ...atStep({ ...ANONYMOUS, ...slower(2) }),
  },
  'It fails 10% at 15 requests a minute': { ends: [...STOP, 'wait'], ...atStep({ perSecond: 0.25, ...errors(0.1) }) },
  'It fails 20% in a service with 20 requests a minute, beside a large one': {
    ends: [...STOP, 'wait'],
    ...atStep({ perSecond: 1 / 3, ...errors(0.2), staging: stepped() }),
  },
  'It hangs on a route with 0.7% of the requests': { ends: STOP, ...atStep(onPay(HANG)) },
  'It rejects a route with 0.7% of the requests': { ends: ['roll-back'], ...atStep(onPay({ outcome: 'rejected' })) },
  'Both sides fail 10% from the step on': {
    ends: ['service-worse'],
    ...atStep(during(STEP, Infinity, { errorRate: 0.1 })),
  },
  '70% of its traffic vanishes': {
    ends: ['requests-lost'],
    ...atStep({ isLost: ({ flags, at }) => flags[0][1] === 'new' && (at * 1e6) % 1 < 0.7 }),
  },
  'Each replica dies every five minutes': { ends: ['restarts'], ...atStep({ restartMinutes: 5, restartsFrom: STEP }) },
  'The step to 100% fails 15%, 40 minutes after an outage': {
    ends: ['roll-back'],
    ...stepped({ ...both(during(19, 22, { errorRate: 1 }), errors(0.15, STEP)), from: STEP }, 0.5, 1),
  },
  'It gets 1.5% slower each minute': {
    ends: STOP,
    ...atStep(whenNew(({ minute }) => ({ slowdown: 1 + 0.015 * (minute - STEP) }))),
  },
  'It takes 100 times as long for seven minutes': {
    ends: ['roll-back'],
    ...atStep(whenNew(({ minute }) => minute < STEP + 7 && { slowdown: 100 })),
  },
};

export const STEPS_HARMLESS = {
  'A step to 10%': { ends: ['go-on'], ...stepped() },
  'A step from 10% to 50%, with bursts and long tails': { ends: ['go-on'], ...stepped(REAL, 0.1, 0.5) },
  'A step from 50% to 100%, for 2,000 users who differ': { ends: ['go-on'], ...stepped(differing(2000), 0.5, 1) },
  'A step while traffic falls by a third in an hour': {
    ends: ['go-on'],
    ...stepped({ perSecond: (minute) => 30 - minute / 6 }),
  },
  'A step at 15 requests a minute': { ends: ['wait'], ...stepped({ perSecond: 0.25 }) },
  'A step where two requests in five share a key': { ends: ['go-on'], ...stepped(ANONYMOUS) },
  'A step, and one deploy': { ends: ['go-on'], ...stepped({ deployAt: STEP + 3 }) },
  'A step, where replicas have always been replaced every five minutes': {
    ends: ['go-on'],
    ...stepped({ restartMinutes: 5 }),
  },
  'A step that starts 1.8 times as slow, and warms up': {
    ends: ['go-on'],
    ...atStep(whenNew(({ minute }) => ({ slowdown: 1 + 0.8 * Math.exp((STEP - minute) / 4) }))),
  },
  'A launch to slower users, with --accept unchanged': {
    ends: ['go-on'],
    ...stepped({ ...PAYING, accepted: ['no-proof', 'unchanged'] }),
  },
};
