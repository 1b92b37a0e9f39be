// What the provider gives, and how the service answers, in the rollouts that service.ts plays. `spans` has the minutes of each replica.
const named = (isNew) => ({ value: isNew ? 'new' : 'old', variant: isNew ? 'new' : 'old' });
const split = ({ user }) => named(user.place < 0.5);
const failing =
  (share, status = 500) =>
  ({ isNew, random }) =>
    isNew && random() < share && { status };
const EARLIER = Array.from({ length: 15 }, (_, index) => `earlier-${index}`);
const tenantOf = ({ id }) => id % 6;

export const STORIES = {
  unsampled: { resolve: split, answer: (request) => request.isUnsampled && failing(0.5)(request) },
  'rare-route': {
    minutes: 20,
    perSecond: 20,
    resolve: split,
    answer: ({ isNew, random }) =>
      random() < 0.005 ? { route: '/pay', status: isNew ? 500 : 200 } : { status: random() < 0.01 ? 500 : 200 },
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
  // The first replica has the last release.
  upgraded: {
    spans: [
      [0, 6],
      [6, 12],
    ],
    resolve: split,
    answer: failing(0.2),
  },
};
