// A request that hangs is in no histogram. It shows as growth of the open requests, for each request that arrives.
// This assumes that a side's open requests otherwise stay level, unless its share changes.
import { sumBy } from 'es-toolkit';
import { lowest } from '../lists.js';
import { type Cohort, type Ended, type Open, requestsOf, type Row, type Rows, type Tolerance } from '../types.js';
import { byMinute, byService, type Stratum, NO_REQUESTS, type Sample, sampleOf, type SideOf } from './strata.js';
import { MOVING_OVER } from './constants.js';

/** One side in one minute. */
interface Flow {
  arrivals: number;
  open: number;
  growth: number;
}

const isOpen = (row: Row): row is Open => 'growth' in row;
const isEnded = (row: Row): row is Ended => 'requests' in row;

export function hangStrata({ ended, open, cohorts }: Rows, sideOf: SideOf, { slowdown }: Tolerance): Stratum[] {
  return byService<Ended | Open | Cohort>([...open, ...ended, ...cohorts]).flatMap((service) => {
    const minutes = byMinute(service).filter((rows) => rows.some(isOpen));
    const explain = explainer(service.filter(isEnded), slowdown);
    return minutes.map((rows) => {
      const variant = flowIn(rows.filter((row) => sideOf(row) === 'variant'));
      const baseline = flowIn(rows.filter((row) => sideOf(row) === 'baseline'));
      // The requests that are under way come and go by chance: the more, the longer they take, up to all that arrive.
      const served = [variant, baseline].filter(({ arrivals }) => arrivals > 0);
      const swing =
        2 *
        Math.min(
          1,
          lowest(served, (side) => Math.max(0, side.open - side.growth) / side.arrivals),
        );
      const sampleFrom = ({ arrivals, growth }: Flow, bias = 0): Sample =>
        sampleOf(arrivals, growth, swing + Math.abs(growth) / arrivals, bias * arrivals);

      const { place, minute } = rows[0];
      const bias = served.length === 2 ? explain(variant, baseline) : 0;
      const sides = { variant: sampleFrom(variant), baseline: sampleFrom(baseline, bias), unknown: NO_REQUESTS };
      return { place, route: '', minute, ...sides };
    });
  });
}

function flowIn(rows: (Ended | Open | Cohort)[]): Flow {
  const growth = sumBy(rows.filter(isOpen), (row) => row.growth);
  // A matcher on the route narrows the histogram, and neither the cohorts nor the open requests.
  const inHistogram = sumBy(rows.filter(isEnded), (row) => row.requests);
  const inCohorts = sumBy(rows, (row) => ('cohort' in row ? requestsOf(row) : 0));
  const arrivals = Math.max(inHistogram, inCohorts) + Math.max(0, growth);
  return { arrivals, open: sumBy(rows.filter(isOpen), (row) => row.count), growth };
}

/**
 * As a rollout is raised, long requests such as streams move over to the variant. So its growth may be harmless until it
 * has as many open as the baseline's would be at its share. Those of the baseline's that never end explain nothing.
 * Given each minute in turn, this gives that part of the difference, for one request.
 */
function explainer(ended: Ended[], slowdown: number): (variant: Flow, baseline: Flow) => number {
  const meanMinutes =
    sumBy(ended, (row) => row.successSeconds) /
    60 /
    Math.max(
      1,
      sumBy(ended, (row) => row.requests),
    );
  const soFar = { lost: 0, gained: 0 };
  return (variant, baseline) => {
    const odds = variant.arrivals / baseline.arrivals;
    function beyond(own: number, other: number): number {
      const atMost = MOVING_OVER * (soFar.lost + variant.arrivals * meanMinutes) + odds * soFar.gained;
      return Math.max(0, own - Math.min(atMost, (1 + slowdown) * odds * other));
    }
    const before = beyond(variant.open - variant.growth, baseline.open - baseline.growth);
    soFar[baseline.growth < 0 ? 'lost' : 'gained'] += Math.abs(baseline.growth);
    const unexplained = beyond(variant.open, baseline.open) - before;
    return (variant.growth - odds * baseline.growth - unexplained) / variant.arrivals;
  };
}
