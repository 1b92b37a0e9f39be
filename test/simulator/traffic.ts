// Seeded traffic for a service with 20 flags, whose users keep their variants. One flag, `checkout`, is under test.

const USERS = 5000;
/** The share of users who have the variant `on`, for each of the 19 other flags. */
const OTHER_FLAGS = [...Array(13).fill(0.5), 0.25, 0.25, 0.1, 0.1, 0.05, 0.05];

/** Mulberry32. */
function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/**
 * Yields each request as `{ at, flags, route, failed, seconds }`, with `at` in seconds. Unless the scenario says otherwise,
 * 1% fail, and their time is log-normal with a median of 40 ms.
 *
 * - `rollout(minute)` is the share of users who get `checkout=new`.
 * - `shape({ isNew, minute, random, has })` may give a request's `errorRate`, `slowdown` and `route`. `has(key)` says
 *   whether the user has that flag `on`.
 * - `otherFlags` replaces the shares of the other flags.
 * - `agreement` is the share of users for whom the flag `follower` agrees with `checkout`.
 * - `retries(minute)` is true while one user, another each time, sends a failing request each second.
 */
export function* traffic(scenario, seed) {
  const {
    perSecond = 20,
    minutes,
    rollout = () => 0.5,
    shape = () => ({}),
    agreement,
    otherFlags = OTHER_FLAGS,
    retries = () => false,
  } = scenario;
  const random = randomFrom(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const users = Array.from({ length: USERS }, () => ({
    place: random(),
    agrees: random() < agreement,
    flags: otherFlags.map((share, index) => [`flag-${index}`, random() < share ? 'on' : 'off']),
  }));

  function request(at, user) {
    const minute = at / 60;
    const isNew = user.place < rollout(minute);
    const has = (key) => user.flags.some(([name, variant]) => name === key && variant === 'on');
    const { errorRate = 0.01, slowdown = 1, route = '' } = shape({ isNew, minute, random, has }) || {};
    const flags = [['checkout', isNew ? 'new' : 'old'], ...user.flags];
    if (agreement) flags[1] = ['follower', isNew === user.agrees ? 'new' : 'old'];
    return { at, flags, route, failed: random() < errorRate, seconds: 0.04 * slowdown * Math.exp(0.6 * normal()) };
  }

  const gap = () => -Math.log(1 - random()) / perSecond;
  let next = gap();
  for (let second = 0; second < minutes * 60; second++) {
    if (retries(second / 60)) yield { ...request(second, users[Math.floor(second / 600)]), failed: true };
    for (; next < second + 1; next += gap()) yield request(next, users[Math.floor(random() * USERS)]);
  }
}
