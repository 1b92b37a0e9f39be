// A request that hangs is in no histogram. It shows as growth of the open requests, for each request that arrives.
import { lowest, sum } from '../lists.js';
import { type Cohort, type Ended, type Open, requestsOf, type Row, type Rows, type Tolerance } from '../types.js';
import { byMinute, byService, type Cell, NO_REQUESTS, type Sample, sampleOf, type Side, type SideOf } from './cells.js';

interface Flow {
  arrivals: number;
  open: number;
  growth: number;
}

export function hangCells({ ended, open, cohorts }: Rows, sideOf: SideOf, { slowdown }: Tolerance): Cell[] {
  return byService<Ended | Open | Cohort>([...open, ...ended, ...cohorts])
    .flatMap(byMinute)
    .filter((rows) => rows.some(isOpen))
    .map((rows) => {
      const flowOf = (side: Side): Flow => flowIn(rows.filter((row) => sideOf(row) === side));
      const [variant, baseline] = [flowOf('variant'), flowOf('baseline')];
      // The requests that are under way come and go by chance: the more, the longer they take, up to all that arrive.
      const served = [variant, baseline].filter(({ arrivals }) => arrivals > 0);
      const swing =
        2 *
        Math.min(
          1,
          lowest(served, (side) => Math.max(0, side.open - side.growth) / side.arrivals),
        );
      const sampleFrom = ({ arrivals, growth }: Flow, leeway = 0): Sample =>
        sampleOf(arrivals, growth, swing + Math.abs(growth) / arrivals, leeway * arrivals);

      const { place, minute } = rows[0];
      const leeway = served.length === 2 ? explainedIn(variant, baseline, slowdown) : 0;
      const sides = { variant: sampleFrom(variant), baseline: sampleFrom(baseline, leeway), unknown: NO_REQUESTS };
      return { place, route: '', minute, ...sides };
    });
}

const isOpen = (row: Row): row is Open => 'growth' in row;

function flowIn(rows: (Ended | Open | Cohort)[]): Flow {
  const growth = sum(rows.filter(isOpen), (row) => row.growth);
  // A matcher on the route narrows the histogram, and neither the cohorts nor the open requests.
  const inHistogram = sum(rows, (row) => ('requests' in row ? row.requests : 0));
  const inCohorts = sum(rows, (row) => ('cohort' in row ? requestsOf(row) : 0));
  const arrivals = Math.max(inHistogram, inCohorts) + Math.max(0, growth);
  return { arrivals, open: sum(rows.filter(isOpen), (row) => row.count), growth };
}

/**
 * As a rollout is raised, long requests such as streams move over to the variant. So its growth may be harmless until it
 * has as many open as the baseline's would be at its share. This gives that part of the difference, for one request.
 */
function explainedIn(variant: Flow, baseline: Flow, slowdown: number): number {
  const odds = variant.arrivals / baseline.arrivals;
  const beyond = (own: number, other: number): number => Math.max(0, own - (1 + slowdown) * odds * other);
  const now = beyond(variant.open, baseline.open);
  const before = beyond(variant.open - variant.growth, baseline.open - baseline.growth);
  return (variant.growth - odds * baseline.growth - (now - before)) / variant.arrivals;
}
