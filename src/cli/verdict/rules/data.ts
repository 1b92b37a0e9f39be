// The counts cannot be trusted, the service is silent, or there is nothing to compare.
import { sumBy } from 'es-toolkit';
import { highest, lowest } from '../../lists.js';
import { servedIn } from '../../types.js';
import { BEFORE_MINUTES, MAX_GAP_MINUTES, MIN_MINUTES, MISSED_REQUESTS, MOSTLY } from '../constants.js';
import { goneAfter } from '../shares.js';
import { since } from '../strata.js';
import type { Rule } from '../trial.js';

export const untrusted: Rule = ({ traffic: { faults, first }, switched }) => {
  const from = Math.min(first, (switched?.step ?? Infinity) - BEFORE_MINUTES.most);
  return faults.flatMap(({ fault, minute }) => (fault !== 'doubled' && minute >= from ? { reason: fault } : []));
};

export const comparable: Rule = ({ question, traffic, window, switched, presentAfter }) => {
  const served = servedIn(window);
  const last = highest(served, ({ minute }) => minute);
  // A service that is only idle still exports its open requests.
  const isIdle =
    window.open.some(({ minute }) => minute === window.last) &&
    (sumBy(since(last - MIN_MINUTES, served), (row) => row.requests) / MIN_MINUTES) * (window.last - last) <
      MISSED_REQUESTS;
  if (last <= window.last - MAX_GAP_MINUTES && !isIdle) return [{ reason: 'stopped' }];
  if (goneAfter(window, question.variant) !== undefined) return [{ reason: 'not-served' }];
  if (!switched && !served.some(({ variant }) => variant === question.baseline)) return [{ reason: 'no-baseline' }];
  if (switched && switched.step - lowest(traffic.ended, ({ minute }) => minute) < BEFORE_MINUTES.least)
    return [{ reason: 'no-history' }];

  const hasSuccesses = window.ended.some(({ requests, failed }) => requests > failed);
  if (hasSuccesses && window.ended.every(({ successSeconds }) => successSeconds === 0)) return [{ reason: 'no-times' }];
  const own = since(presentAfter, window.ended).filter(({ variant }) => variant === question.variant);
  return sumBy(own, ({ requests, failed }) => failed - MOSTLY * requests) > MISSED_REQUESTS
    ? [{ reason: 'all-failing' }]
    : [];
};
