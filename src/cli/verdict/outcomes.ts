// The measures `errors`, `rejected` and `degraded`: the share of the requests that end in that way.
import { partition } from 'es-toolkit';
import { OTHER } from '../../names.js';
import type { Counts, Rows } from '../types.js';
import { MOSTLY } from './constants.js';
import { acrossRoutes, byMinute, byRoute, merge, mergeSide, minutesIn, sampleOf, strataOf } from './strata.js';
import { NO_REQUESTS, type Pair, type Sample, type SideOf, type Stratum } from './strata.js';

export type Outcome = 'failed' | 'rejected' | 'degraded';

export const shareIn = (row: Counts, outcome: Outcome): Sample => sampleOf(row.requests, row[outcome]);

export function outcomeStrata({ ended, cohorts }: Rows, sideOf: SideOf, outcome: Outcome): Stratum[] {
  // The histogram has only failures. Beside it, the cohorts have the other outcomes, with no route.
  const lacking = minutesIn(ended.filter((row) => !row.hasOutcomes && outcome !== 'failed'));
  const lacks = ({ minute }: Counts): boolean => lacking.has(minute);
  const rows = [...ended.filter((row) => !lacks(row)), ...cohorts.filter(lacks)];
  return spreadOverRoutes(strataOf(rows, sideOf, (row) => shareIn(row, outcome)));
}

/**
 * A request that fails in a middleware never gets its route. Both sides then fail alike on "no route", however many
 * requests each has there. So a route that says more of the outcome than of the request is spread over the others.
 */
function spreadOverRoutes(strata: Stratum[]): Stratum[] {
  const sinks = byRoute(strata).flatMap((all) => {
    const { count, mean } = mergeSide(all, 'baseline');
    return all[0].route === OTHER || (count > 0 ? mean > MOSTLY : all[0].route === '') ? all[0].route : [];
  });
  if (sinks.length === 0) return strata;
  return byMinute(strata).flatMap((all) => {
    const [lost, kept] = partition(all, ({ route }) => sinks.includes(route));
    const [variant, baseline] = (['variant', 'baseline'] as const).map((side: keyof Pair) => {
      const sample = mergeSide(lost, side);
      const part = sample.count && sample.count / mergeSide(kept, side).count;
      return part < Infinity && ((own: Stratum) => merge([own[side], { ...sample, count: part * own[side].count }]));
    });
    if (!variant || !baseline) return acrossRoutes(all);
    const unknown = lost.map((own) => ({ ...own, variant: NO_REQUESTS, baseline: NO_REQUESTS }));
    return [...kept.map((own) => ({ ...own, variant: variant(own), baseline: baseline(own) })), ...unknown];
  });
}
