// A request that hangs is in no count of those that ended. It shows as growth of the open requests, for each that arrives.
import { sumBy } from 'es-toolkit';
import type { Counts, Row, Rows } from '../types.js';
import { byMinute, merge, NO_REQUESTS, type Pair, sampleOf, type SideOf, type Stratum } from './strata.js';

export function hangStrata({ ended, open, cohorts }: Rows, sideOf: SideOf): Stratum[] {
  const usualMinutes = merge(ended.map((row) => sampleOf(row.requests - row.failed, row.successSeconds))).mean / 60;
  const ends = [ended, cohorts].map((rows) => new Map(byMinute<Counts>(rows).map((all) => [all[0].minute, all])));
  const underWay = { variant: 0, baseline: 0 };
  const baselineLoss = { now: 0, most: 0 };

  return byMinute(open.filter(sideOf)).map((all) => {
    const { minute } = all[0];
    function flowOf(side: keyof Pair): Record<'arrivals' | 'stuck' | 'variance', number> {
      const own = <Some extends Row>(rows: Some[] = []): Some[] => rows.filter((row) => sideOf(row) === side);
      const count = sumBy(own(all), (row) => row.count);
      const growth = sumBy(own(all), (row) => row.growth);
      // A matcher on the route narrows neither the cohorts nor the open requests.
      const counts = ends.map((rows) => sumBy(own(rows.get(minute)), (row) => row.requests));
      const arrivals = Math.max(...counts) + Math.max(0, growth);
      // By Little's law, so many are under way with no harm. After a share is lowered, they take a while to end.
      underWay[side] = Math.max(underWay[side], arrivals * usualMinutes);
      const stuck = Math.max(count, underWay[side]) - Math.max(count - growth, underWay[side]);
      return { arrivals, stuck, variance: 2 * Math.min(1, usualMinutes) + Math.abs(growth) / arrivals };
    }
    const own = flowOf('variant');
    const other = flowOf('baseline');
    // As a share is raised, streams move over: what the baseline has lost for good is no hang of the variant's.
    baselineLoss.now -= other.stuck;
    const moved = own.arrivals > 0 ? Math.max(0, baselineLoss.now - baselineLoss.most) : 0;
    baselineLoss.most += moved;
    const variant = sampleOf(own.arrivals, own.stuck - moved, own.variance);
    const baseline = sampleOf(other.arrivals, other.stuck + moved, other.variance);
    return { route: '', minute, variant, baseline, unknown: NO_REQUESTS };
  });
}
