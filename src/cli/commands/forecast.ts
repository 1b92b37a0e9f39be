import type { Result } from '../verdict/verdict.js';

/** So many estimates in a row must agree on the minute of the verdict, to within this share of the time that is left. */
const STEADY = { looks: 3, share: 0.25 };

/** Holds back the estimate of the time left until it is steady. */
export class Forecast {
  private ends: number[] = [];

  steadied(result: Result): Result {
    const doubt = result.verdict === 'undecided' && result.doubt.reason === 'too-little' ? result.doubt : undefined;
    const left = doubt?.minutesMore;
    this.ends = left === undefined ? [] : [...this.ends, result.traffic.last + left].slice(-STEADY.looks);
    if (!doubt || left === undefined) return result;
    const swing = Math.max(...this.ends) - Math.min(...this.ends);
    const isSteady = this.ends.length === STEADY.looks && swing <= Math.max(1, STEADY.share * left);
    return isSteady ? result : { ...result, verdict: 'undecided', doubt: { ...doubt, minutesMore: undefined } };
  }
}
