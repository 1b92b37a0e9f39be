// A gap that is not sure by users is still a stop if the requests leave no doubt of it, or if the users show a sign of it.
import { isSureByRequests } from '../gaps.js';
import { findingOn, type Rule } from '../trial.js';

export const signs: Rule = (trial) =>
  trial.gaps.flatMap((gap) => {
    const isSure = isSureByRequests(gap);
    if (isSure && gap.measure.isNeverUsual) return findingOn(trial, gap, 'few-users');
    const isDownToUsers = trial.sides.isByUser && gap.byRequests.low > 0 && gap.byUsers.low <= 0;
    return isSure || gap.sign.low > 0 ? findingOn(trial, gap, isDownToUsers ? 'users-differ' : 'leaning') : [];
  });
