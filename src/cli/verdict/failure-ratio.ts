// How many times as often the variant fails. However many failures a cell has, how they fall between its two sides depends
// on that ratio alone (Lindon and Malek, 2022). So this needs no base rate, and works for a handful of failures.
import { groupBy, sum } from '../lists.js';
import { byRoute, type Cell, hasBothSides, type Pair } from './cells.js';

/** The ratios that are tried, from 1/120 to 120, and how likely each is held to be before any data. */
const RATIOS = Array.from({ length: 241 }, (_, index) => Math.exp((index - 120) / 25)).map((ratio) => ({
  ratio,
  prior: Math.exp(-(Math.log(ratio) ** 2) / 2),
}));

const NEIGHBOURING_MINUTES = 8;

const withFailures = (cells: Pair[]): Pair[] =>
  cells.filter((cell) => hasBothSides(cell) && cell.variant.failed + cell.baseline.failed > 0);

/** The best guess, after Mantel and Haenszel. `padding` is a number of failures to add to each side, to keep it finite. */
export function failureRatio(cells: Pair[], padding = 0): number {
  const weighed = (own: keyof Pair, other: keyof Pair): number =>
    sum(
      withFailures(cells),
      (cell) => (cell[own].failed * cell[other].requests) / (cell[own].requests + cell[other].requests),
    );
  return (weighed('variant', 'baseline') + padding) / (weighed('baseline', 'variant') + padding);
}

/** The lowest and the highest ratio that the data leave open. The truth is outside with a chance of `risk`, however often one asks. */
export function ratioRange(cells: Pair[], risk: number, burstiness = 1): { low: number; high: number } {
  const failing = withFailures(cells);
  const fits = RATIOS.map(({ ratio, prior }) => ({ ratio, prior, fit: logLikelihood(failing, ratio) / burstiness }));
  const best = Math.max(...fits.map(({ fit }) => fit));
  const average = sum(fits, ({ prior, fit }) => prior * Math.exp(fit - best)) / sum(fits, ({ prior }) => prior);
  const open = fits.filter(({ fit }) => Math.exp(fit - best) > risk * average);
  const high = open.at(-1) === fits.at(-1) ? Infinity : (open.at(-1)?.ratio ?? Infinity);
  return { low: open[0]?.ratio ?? 0, high };
}

function logLikelihood(cells: Pair[], ratio: number): number {
  return sum(
    cells,
    ({ variant, baseline }) =>
      variant.failed * Math.log(ratio) -
      (variant.failed + baseline.failed) * Math.log(ratio * variant.requests + baseline.requests),
  );
}

/**
 * Failures come in bursts, as when one user retries. This is how many times more the minutes differ than they would by
 * chance, and at least 1. It widens the margins, and so delays both verdicts.
 */
export function burstinessOf(cells: Cell[]): number {
  const last = cells.reduce((latest, { minute }) => Math.max(latest, minute), 0);
  // Minutes are compared only with their neighbours, or harm that begins late would pass for a burst.
  const runs = byRoute(cells)
    .flatMap((route) => groupBy(route, ({ minute }) => Math.floor((last - minute) / NEIGHBOURING_MINUTES)))
    .map(withFailures)
    .filter((run) => run.length > 1);
  const surprise = sum(runs, (run) => {
    const ratio = failureRatio(run, 0.01);
    return sum(
      run,
      ({ variant: a, baseline: b }) =>
        (a.failed * b.requests - ratio * b.failed * a.requests) ** 2 /
        ((a.failed + b.failed) * ratio * a.requests * b.requests),
    );
  });
  return Math.max(
    1,
    surprise /
      Math.max(
        1,
        sum(runs, (run) => run.length - 1),
      ),
  );
}
