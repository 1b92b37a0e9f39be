// A cell is one minute of one route of one service. Only the two sides of one cell are ever compared. So a shared outage,
// a ramp, and a variant that mostly runs on a heavy route need no rule of their own.
import { groupBy, sum } from '../lists.js';
import { type Ended, isVariant, type Place } from '../types.js';

/** The requests of one side. Times are those of the successes, or a variant that fails fast would look quick. */
export interface Tally {
  requests: number;
  failed: number;
  seconds: number;
  /** The sum of the times, and of their squares, as far as the buckets tell. The two give the times' spread. */
  bucketSeconds: number;
  bucketSquares: number;
}

export interface Pair {
  variant: Tally;
  baseline: Tally;
}

export interface Cell extends Place, Pair {
  route: string;
  minute: number;
  /** Requests whose label does not say which variant they had. */
  unknown: Tally;
}

export const NO_REQUESTS: Tally = { requests: 0, failed: 0, seconds: 0, bucketSeconds: 0, bucketSquares: 0 };

export const successesOf = ({ requests, failed }: Tally): number => requests - failed;

export const hasBothSides = ({ variant, baseline }: Pair): boolean => variant.requests > 0 && baseline.requests > 0;

export const serviceMinuteOf = ({ service, minute }: Cell | Ended): string => `${minute}\0${service}`;

export const cellIdOf = (cell: Cell | Ended): string => `${serviceMinuteOf(cell)}\0${cell.route}`;

export function add(a: Tally, b: Tally): Tally {
  return {
    requests: a.requests + b.requests,
    failed: a.failed + b.failed,
    seconds: a.seconds + b.seconds,
    bucketSeconds: a.bucketSeconds + b.bucketSeconds,
    bucketSquares: a.bucketSquares + b.bucketSquares,
  };
}

export function totalOf(cells: Cell[], side: 'variant' | 'baseline' | 'unknown'): Tally {
  return cells.reduce((total, cell) => add(total, cell[side]), NO_REQUESTS);
}

/** The cells of two variants. Any third variant is left out. */
export function cellsOf(ended: Ended[], variant: string, baseline: string): Cell[] {
  const wanted = ended.filter((row) => row.variant === variant || row.variant === baseline || !isVariant(row.variant));
  return groupBy(wanted, cellIdOf).map((rows) => {
    const { service, environment, route, minute } = rows[0];
    const cell = {
      service,
      environment,
      route,
      minute,
      variant: NO_REQUESTS,
      baseline: NO_REQUESTS,
      unknown: NO_REQUESTS,
    };
    for (const row of rows) {
      const side = row.variant === variant ? 'variant' : row.variant === baseline ? 'baseline' : 'unknown';
      cell[side] = add(cell[side], tallyOf(row));
    }
    return cell;
  });
}

export function tallyOf({ requests, failures, successSeconds, buckets }: Ended): Tally {
  const failed = sum([...failures.values()], Number);
  const tally = { requests, failed, seconds: successSeconds, bucketSeconds: 0, bucketSquares: 0 };
  for (const { from, to, count } of buckets) {
    // The last bucket has no upper bound.
    const width = to === Infinity ? 2 * Math.max(from, successSeconds / Math.max(1, requests - failed)) : to - from;
    const middle = from + width / 2;
    tally.bucketSeconds += count * middle;
    tally.bucketSquares += count * (middle ** 2 + width ** 2 / 12);
  }
  return tally;
}

/** One cell for each minute of each service. */
export function withoutRoutes(cells: Cell[]): Cell[] {
  return groupBy(cells, serviceMinuteOf).map((group) => ({
    ...group[0],
    route: '',
    variant: totalOf(group, 'variant'),
    baseline: totalOf(group, 'baseline'),
  }));
}

export const byRoute = (cells: Cell[]): [Cell, ...Cell[]][] =>
  groupBy(cells, ({ service, route }) => `${service}\0${route}`);

/** Where harm is looked for, so that neither good places nor good times dilute it: in each service, in all, lately, and on each route. */
export function partsOf(cells: Cell[], latelyAfter: number): Cell[][] {
  const services = groupBy(cells, ({ service }) => service);
  const routes = services.flatMap((service) => byRoute(service).filter((route) => route.length < service.length));
  const lately = services.map((service) => service.filter(({ minute }) => minute > latelyAfter));
  return [...services, ...(services.length > 1 ? [cells] : []), ...lately, ...routes];
}
