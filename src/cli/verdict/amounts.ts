// The user's own numbers, per request that read the flag. They have no route, since reaching one may be the very effect.
import { sum, sumBy, windowed } from 'es-toolkit';
import { groupsOf, highest } from '../lists.js';
import type { Cohort, Counts, Limit, Row, Rows } from '../types.js';
import { type Sample, sampleOf, type SideOf, strataOf, type Stratum } from './strata.js';

type Cell = Row & Sample & { cohort?: string };

const idOf = ({ variant, minute }: Row): string => `${minute} ${variant}`;

/** Reads an amount from some rows. One that must not drop is negated, so that more is worse. */
export function amountIn({ amounts }: Rows, { name, change }: Limit): (row: Row, cohort?: string) => number {
  const rows = new Map(amounts.flatMap((row) => (row.name === name ? [[idOf(row), row.byCohort]] : [])));
  return (row, cohort) => {
    const all = rows.get(idOf(row));
    const total = cohort === undefined ? sum([...(all?.values() ?? [])]) : all?.get(cohort);
    return total ? (change === 'drop' ? -total : total) : 0;
  };
}

export function amountStrata(rows: Rows, sideOf: SideOf, limit: Limit): Stratum[] {
  const totalOf = amountIn(rows, limit);
  const cellOf = (row: Row, count: number, cohort?: string): Cell => ({
    ...row,
    cohort,
    ...sampleOf(count, totalOf(row, cohort)),
  });
  const minutes = groupsOf<Counts | Cohort>([...rows.ended, ...rows.cohorts].filter(sideOf), idOf).map((all) => {
    // A matcher on the route leaves out requests that the cohorts, like the amounts, still have.
    const count = highest(
      groupsOf(all, (row) => 'cohort' in row),
      (kind) => sumBy(kind, ({ requests }) => requests),
    );
    return cellOf({ place: all[0].place, variant: all[0].variant, minute: all[0].minute }, count);
  });
  const cohorts = rows.cohorts.map((row) => cellOf(row, row.requests, row.cohort));
  // A side with no purchase at all seems not to vary, so both take the larger variance.
  const variance = highest(groupsOf(minutes, sideOf), ([row]) => {
    const [own = [], finer = []] = [minutes, cohorts].map((all) => all.filter((cell) => sideOf(cell) === sideOf(row)));
    return varianceOf(finer.length > own.length ? finer : own);
  });
  const strata = strataOf(minutes, sideOf, ({ count, mean }) => ({ count, mean, variance }));
  const hasBaseline = strata.some(({ baseline }) => baseline.count > 0);
  return variance > 0 && strata.some((one) => (hasBaseline ? one.baseline : one.variant).mean !== 0) ? strata : [];
}

/** A counter has no squares. But a mean jumps from one minute to the next by the variance of its requests. */
function varianceOf(cells: Cell[]): number {
  const jumps = groupsOf(cells, ({ variant, cohort }) => `${cohort} ${variant}`)
    .flatMap(
      (own) =>
        windowed(
          own.sort((a, b) => a.minute - b.minute),
          2,
        ) as [Cell, Cell][],
    )
    .map(([a, b]) => (a.mean - b.mean) ** 2 / (1 / a.count + 1 / b.count));
  // An amount that never varies, such as one for each request, is known exactly.
  return jumps.length > 0 ? sum(jumps) / jumps.length || Number.MIN_VALUE : 0;
}
