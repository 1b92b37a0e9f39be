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
