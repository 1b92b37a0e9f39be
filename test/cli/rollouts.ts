// Unless a rollout says otherwise: 20 requests a second, an even split, 1% errors, and any harm from the first minute.
import { twoRoutes } from '../simulator/scenarios.js';

const whenNew = (harm, from = 0) => ({
  shape: (request) => request.isNew && request.minute >= from && (harm.call ? harm(request) : harm),
});
export const errors = (errorRate, from?) => whenNew({ errorRate }, from);
export const slower = (slowdown, from?) => whenNew({ slowdown }, from);
export const hangs = (share, from?) => whenNew(({ random }) => random() < share && { slowdown: Infinity }, from);
const canary = { rollout: () => 0.05 };
const ramp = { rollout: (minute) => Math.min(0.9, 0.05 + minute / 30) };
const during = (from, to, harm) => ({ shape: ({ minute }) => minute >= from && minute < to && harm });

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

/** Each with the minutes within which the median run must be called worse. */
export const HARMFUL = {
  'Errors from 1% to 5%': { within: 5, ...errors(0.05) },
  'Errors from 1% to 5%, on a 5% canary': { within: 15, ...errors(0.05), ...canary },
  'Errors from 1% to 2.5%': { within: 15, ...errors(0.025) },
  '30% slower': { within: 5, ...slower(1.3) },
  '20% slower': { within: 10, ...slower(1.2) },
  '30% of its requests hang': { within: 7, ...hangs(0.3) },
  'It fails a route with 0.3% of 200 requests a second': { within: 7, ...rareRoute },
  'It fails 20% on one route of 20': { within: 15, ...onTwentyRoutes({ errorRate: 0.2 }) },
  'It takes twice as long on one route of 20': { within: 15, ...onTwentyRoutes({ slowdown: 2 }) },
  'Errors to 5% in production, beside a healthy staging': { within: 7, ...errors(0.05), staging: { perSecond: 100 } },
  'It fails every request, at two requests a minute': { within: 60, ...errors(1), perSecond: 2 / 60 },
};

export const HARMFUL_FROM_MINUTE_40 = {
  'Errors to 5%': errors(0.05, 40),
  '30% slower': slower(1.3, 40),
  '30% hang': hangs(0.3, 40),
};

/** Each with the minutes within which the median run must be called fine. */
export const HARMLESS = {
  Harmless: { within: 10 },
  'No errors at all': { within: 10, shape: () => ({ errorRate: 0 }) },
  'A fix, from 5% errors to 1%': { within: 10, shape: ({ isNew }) => ({ errorRate: isNew ? 0.01 : 0.05 }) },
  'Harmless, on 20 routes': { within: 12, ...onTwentyRoutes() },
  'Harmless, on a 5% canary': { within: 60, ...canary, minutes: 90 },
};

/** Harmless, and made to look otherwise. */
export const MISLEADING = {
  'A shared outage during a ramp': { ...ramp, ...during(20, 30, { errorRate: 0.5, slowdown: 4 }) },
  'All requests hang during a ramp': { ...ramp, ...during(20, 30, { slowdown: Infinity }) },
  'It is mostly served on a heavy route': twoRoutes({ new: 0.9, old: 0.1 }),
  'One user retries for a minute': { retries: (minute) => minute % 20 >= 2.5 && minute % 20 < 3.5 },
  'Requests take 90 seconds, and it is raised': {
    rollout: (minute) => (minute < 20 ? 0.1 : 0.7),
    shape: () => ({ slowdown: 2000 }),
  },
  'Staging has it for everyone, and fails': { staging: { rollout: () => 1, shape: () => ({ errorRate: 0.3 }) } },
};

/** Harmless, but 20 users make all the failures, and chance gives each a variant. */
export function fewUsersFail(errorRate) {
  let share;
  return {
    shape({ isNew, random }) {
      share ??= Array.from({ length: 20 }, random).filter((draw) => draw < 0.5).length / 20;
      return { errorRate: 2 * errorRate * (isNew ? share : 1 - share) };
    },
  };
}
