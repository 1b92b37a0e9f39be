// What the provider gives, and how the service answers, in the rollouts that service.ts plays. `spans` has the minutes of each replica.
const named = (isNew) => ({ value: isNew ? 'new' : 'old', variant: isNew ? 'new' : 'old' });
const split = ({ user }) => named(user.place < 0.5);
const failing =
  (share, status = 500) =>
  ({ isNew, random }) =>
    isNew && random() < share && { status };
const EARLIER = Array.from({ length: 15 }, (_, index) => `earlier-${index}`);
const tenantOf = ({ id }) => id % 6;
/** The shares of the docs' pipeline, for twenty minutes each, among thirty tenants. */
const STEPS = {
  minutes: 80,
  perSecond: 8,
  contextOf: ({ id }) => ({ tenantId: `tenant-${id % 30}` }),
  resolve: ({ minute, user }) => named(user.id % 30 < 0.3 * [0, 10, 50, 100][Math.floor(minute / 20)]),
};

export const STORIES = {
  harmless: { ...STEPS, answer: ({ random }) => random() < 0.01 && { status: 500 } },
  'one-tenant': {
    ...STEPS,
    answer: ({ isNew, user, random }) => (random() < 0.01 || (isNew && user.id % 30 === 9)) && { status: 500 },
  },
  unsampled: { resolve: split, answer: (request) => request.isUnsampled && failing(0.5)(request) },
  'rare-route': {
    minutes: 20,
    perSecond: 20,
    resolve: split,
    answer: ({ isNew, random }) =>
      random() < 0.005 ? { route: '/pay', status: isNew ? 500 : 200 } : { status: random() < 0.01 ? 500 : 200 },
  },
  'forbidden-route': {
    minutes: 20,
    perSecond: 20,
    resolve: (request) => (request.minute < 2 ? named(false) : split(request)),
    answer: ({ isNew, random }) => random() < 0.007 && { route: '/pay', status: isNew ? 403 : 200 },
  },
  unnamed: { resolve: (request) => ({ value: split(request).value }), answer: failing(0.5) },
  enabled: {
    minutes: 34,
    resolve: ({ minute, defaultValue }) => (minute < 26 ? { value: defaultValue, reason: 'DISABLED' } : named(true)),
    answer: failing(0.5),
  },
  forbidding: { minutes: 34, resolve: ({ minute }) => named(minute >= 26), answer: failing(0.5, 403) },
  sixteenth: {
    flags: (minute) => (minute < 1 ? EARLIER : ['sixteenth']),
    resolve: (request) => (request.key === 'sixteenth' && request.minute < 3 ? named(false) : split(request)),
    answer: (request) => request.minute >= 3 && failing(0.6, 403)(request),
  },
  // One of the variant's three tenants is slow under any flag.
  tenants: {
    contextOf: (user) => ({ tenantId: `tenant-${tenantOf(user)}` }),
    resolve: ({ user }) => named(tenantOf(user) < 3),
    answer: ({ user }) => tenantOf(user) === 0 && { slowdown: 4 },
  },
  replicas: {
    spans: [
      [0, 12],
      [0, 12],
    ],
    resolve: split,
    answer: (request) => request.replica === 1 && failing(0.1)(request),
  },
  // In these, the first replica has an earlier release.
  stored: { resolve: split, answer: failing(0.2) },
  'side-by-side': {
    spans: [
      [0, 12],
      [0, 12],
    ],
    resolve: split,
    answer: failing(0.2),
  },
  upgraded: {
    spans: [
      [0, 6],
      [6, 12],
    ],
    resolve: split,
    answer: failing(0.2),
  },
};
