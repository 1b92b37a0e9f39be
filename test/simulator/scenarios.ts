/** The minute at which each harm begins, or the flag is switched. */
export const START = 10.3;

const whenNew =
  (harm, from = START, to = Infinity) =>
  ({ isNew, minute }) =>
    isNew && minute >= from && minute < to ? harm : {};

export const errors = (errorRate, from?, to?) => ({ shape: whenNew({ errorRate }, from, to) });
export const slower = (slowdown) => ({ shape: whenNew({ slowdown }) });
export const canary = { rollout: () => 0.05 };
export const flip = { rollout: (minute) => (minute < START ? 0 : 1) };

/** A heavy route fails in 8% and takes five times as long. `shares` are the shares of each variant's requests that take it. */
export function twoRoutes(shares, errorFactor = 1) {
  function shape({ isNew, minute, random }) {
    const isHeavy = random() < (isNew ? shares.new : shares.old);
    const errorRate = (isHeavy ? 0.08 : 0.01) * (isNew && minute >= START ? errorFactor : 1);
    return { route: isHeavy ? '/report' : '/home', errorRate, slowdown: isHeavy ? 5 : 1 };
  }
  return { shape };
}

/** Two replicas are replaced, at minutes 12 and 15, by new instances or by new processes under the same names. */
export function rollingDeploy(keepsNames) {
  function processAt(minute, turn) {
    const replica = turn % 2;
    const generation = minute < 12 + 3 * replica ? 0 : 1;
    return { instance: keepsNames ? `pod-${replica}` : `pod-${replica}-${generation}`, generation };
  }
  return { processAt };
}

/** Each of two replicas is replaced every two minutes. */
export const shortLived = (keepsNames) => ({
  processAt(minute, turn) {
    const generation = Math.floor((minute + (turn % 2)) / 2);
    return { instance: `pod-${turn % 2}${keepsNames ? '' : `-${generation}`}`, generation };
  },
});

/** From `START`, `checkout=new` and `flag-0=on` each add to the error rate. */
export const twoHarms = (first, second) => ({
  shape: ({ isNew, has, minute }) => minute >= START && { errorRate: 0.01 + isNew * first + has('flag-0') * second },
});

/** A tenth of the users have `flag-15=on`, and always fail 10%. From `from`, `checkout=new` adds 4 points. */
export const besidePermanentFlag = (from) => ({
  shape: ({ isNew, has, minute }) => ({ errorRate: (has('flag-15') ? 0.1 : 0.01) + (isNew && minute >= from) * 0.04 }),
});

/** Staging has the new variant for everyone, and fails 10%. Only this label tells it from production. */
export const besideStaging = (label) => ({
  elsewhere: { place: `${label}="staging"`, perSecond: 5, rollout: () => 1, shape: () => ({ errorRate: 0.1 }) },
});

/** One of 22 routes has 0.3% of the requests, and the new variant fails there. promtool has room for no more routes or flags. */
export const rareRoute = {
  perSecond: 200,
  otherFlags: [0.5],
  shape({ isNew, minute, random }) {
    if (random() >= 0.003) return { route: `/${Math.floor(random() * 21)}` };
    return { route: '/rare', errorRate: isNew && minute >= START ? 1 : 0.01 };
  },
};
