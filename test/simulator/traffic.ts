// Seeded traffic for a service whose users keep their variants. One flag, `checkout`, is under test.
import { cohortOf } from '../../src/requests/metrics/cohorts.js';

/** The request histogram's. */
export const BOUNDS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 20, 40, 80, 160, 320];

/** Mulberry32. */
export function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/**
 * Yields each request as `{ at, flags, cohort, route, outcome, failed, seconds }`, with `at` in seconds. Unless the scenario
 * says otherwise, 1% fail, and their time is log-normal with a median of 40 ms.
 *
 * - `perSecond` may be a function of the minute.
 * - `rollout(minute, user)` is the share of users who get `checkout=new`.
 * - `users` is their number. If `differ`, they are log-normal in how often they call, how long it takes and how often it
 *   fails, so that of 200 the busiest makes about a tenth of the requests. With `hasCohorts: false` they have no targeting key.
 * - `shape({ isNew, minute, random, has, user })` may give a request's `errorRate`, `addedErrors`, `slowdown`, `spread`,
 *   `outcome`, `route` and `amounts`. `has(key)` says whether the user has that flag `on`.
 * - With `visit`, 20 users are active at a time. Each stays for so many requests on average, and a few for very many.
 * - With `hasLongTail`, each time is also multiplied by a Pareto factor of shape 1.5, up to 1,000.
 * - `sharedKey` is the share of the requests that come under one targeting key, such as `anonymous`.
 * - `keyed(user)` says whether a user has a targeting key.
 * - `wander` is how far the service's speed drifts in an hour, as a random walk.
 * - `otherFlags` are the shares of the flags `flag-0`, `flag-1` and so on.
 * - `targeted` has more flags, each as `(user, minute)`, which says whether it is `on`.
 * - `agreement` is the share of users for whom `flag-0` agrees with `checkout` at an even split.
 * - `retries(minute)` is true while one user, another each time, sends a failing request each second.
 */
export function* traffic(scenario, seed) {
  const { perSecond = 20, minutes, rollout = () => 0.5, shape = () => ({}), retries = () => false } = scenario;
  const { users: count = 5000, differ = false, hasCohorts = true, otherFlags = [], agreement, wander = 0 } = scenario;
  const { visit, targeted = {}, hasLongTail = false, keyed = () => hasCohorts } = scenario;
  const random = randomFrom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  /** Its mean is 1. */
  const trait = (spread) => (differ ? Math.exp(spread * normal() - spread ** 2 / 2) : 1);
  let calls = 0;
  const users = Array.from({ length: count }, (_, id) => ({
    id,
    cohort: keyed({ id }) ? String(cohortOf(`user-${seed}-${id}`)) : '',
    place: random(),
    agrees: random() < agreement,
    flags: otherFlags.map((share, index) => [`flag-${index}`, random() < share ? 'on' : 'off']),
    callsUpTo: (calls += trait(1.5)),
    pace: trait(0.5),
    fragility: trait(1.5),
  }));

  function pickUser() {
    const draw = random() * calls;
    if (!differ) return users[Math.floor(draw)];
    let first = 0;
    for (let last = count - 1; first < last;) {
      const middle = (first + last) >> 1;
      if (users[middle].callsUpTo < draw) first = middle + 1;
      else last = middle;
    }
    return users[first];
  }

  const visitors = Array.from({ length: 20 }, () => ({ left: 0 }));
  function nextUser() {
    if (scenario.sharedKey && random() < scenario.sharedKey) return users[0];
    if (!visit) return pickUser();
    const visitor = visitors[Math.floor(random() * visitors.length)];
    if (visitor.left-- <= 0) Object.assign(visitor, { user: pickUser(), left: visit * Math.exp(normal() - 0.5) });
    return visitor.user;
  }

  let drift = 1;
  function request(at, user) {
    const minute = at / 60;
    const isNew = user.place < rollout(minute, user);
    const flags = [['checkout', isNew ? 'new' : 'old'], ...user.flags];
    if (agreement) flags[1] = ['flag-0', user.place < 0.5 === user.agrees ? 'on' : 'off'];
    for (const key in targeted) flags.push([key, targeted[key](user, minute) ? 'on' : 'off']);
    const has = (key) => flags.some(([name, variant]) => name === key && variant === 'on');
    const shaped = shape({ isNew, minute, random, has, user }) || {};
    const { errorRate = 0.01, addedErrors = 0, slowdown = 1, spread = 0.6, route = '', outcome = 'ok' } = shaped;
    const failed = random() < errorRate * user.fragility + addedErrors;
    const tail = hasLongTail ? Math.min(1000, (1 - random()) ** (-1 / 1.5)) : 1;
    const seconds = 0.04 * slowdown * user.pace * drift * tail * Math.exp(spread * normal());
    return {
      at,
      flags,
      cohort: user.cohort,
      route,
      outcome: failed ? 'failed' : outcome,
      failed,
      seconds,
      amounts: shaped.amounts,
    };
  }

  const gap = (second) => -Math.log(1 - random()) / (perSecond.call ? perSecond(second / 60) : perSecond);
  let next = gap(0);
  for (let second = 0; second < minutes * 60; second++) {
    if (wander) drift *= Math.exp((wander * normal()) / 60);
    if (retries(second / 60))
      yield { ...request(second, users[Math.floor(second / 600)]), failed: true, outcome: 'failed' };
    for (; next < second + 1; next += gap(second)) yield request(next, nextUser());
  }
}
