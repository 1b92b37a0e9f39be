// What the parts of the command tell each other.
import { uniq } from 'es-toolkit';
import { FAILED, MIXED, OTHER, type OutcomeName } from '../names.js';

/** Which data to read. Times are in seconds since 1970. */
export interface Scope {
  matchers: Matcher[];
  since: number;
  until: number;
}

/** A label matcher of PromQL. */
export interface Matcher {
  /** As the user wrote it. */
  text: string;
  label: string;
  operator: string;
  value: string;
}

/** What a variant may add. */
export interface Tolerance {
  /** A share of its requests. */
  errors: number;
  /** A share of the baseline's mean time, or so many seconds, whichever is more. */
  slowdown: number;
  slowdownSeconds: number;
  /** The measures that may get worse. */
  allowed: string[];
}

/** How to judge any flag. */
export interface Criteria {
  tolerance: Tolerance;
  unit: 'user' | 'request';
  /** How many flags are judged at once, if not one. */
  flags?: number;
}

export interface Question extends Criteria {
  flag: string;
  variant: string;
  baseline: string | undefined;
}

export interface Place {
  /** With its environment, such as `shop (production)`. */
  service: string;
  environment: string;
  /** Those that the two names are made of. */
  labels: Record<string, string>;
}

/** Something that one variant did in one minute. */
export interface Row {
  place: Place;
  variant: string;
  minute: number;
}

/** How many successes took between two times, in seconds. */
export interface Bucket {
  range: { from: number; to: number };
  count: number;
}

/** The requests that ended on one route. */
export interface Ended extends Row {
  route: string;
  requests: number;
  failures: readonly { type: string; count: number }[];
  successSeconds: number;
  buckets: readonly Bucket[];
}

/** The requests that were open at the end of the minute. */
export interface Open extends Row {
  count: number;
  /** Since the minute before. A replica that is gone takes nothing off. */
  growth: number;
}

/** The requests of one cohort of users, by outcome. The cohort is empty for those with no targeting key. */
export interface Cohort extends Row, Record<OutcomeName, number> {
  cohort: string;
  successSeconds: number;
}

/** Why a service's counts cannot be trusted. `doubled` is only a suspicion. */
export interface Fault {
  place: Place;
  minute: number;
  fault: 'overflow' | 'resets' | 'environments' | 'doubled';
}

/** What is known of one flag's requests. */
export interface Rows {
  ended: Ended[];
  open: Open[];
  cohorts: Cohort[];
  faults: Fault[];
}

export function emptyCohort({ place, variant, minute }: Row, cohort: string): Cohort {
  return { place, variant, minute, cohort, ok: 0, failed: 0, rejected: 0, degraded: 0, successSeconds: 0 };
}

export const NO_ROWS: Rows = { ended: [], open: [], cohorts: [], faults: [] };

/** The window is from the minute `first` to `last`. Rows from before it are there only to compare a switch with. */
export interface Traffic extends Rows {
  first: number;
  last: number;
}

export interface FlagUse {
  key: string;
  evaluations: number;
  failed: number;
  notFound: number;
  /** The evaluations of each variant that was served. That of a provider which names none is the empty text. */
  variants: Record<string, number>;
  isMeasured: boolean;
  isStillRead: boolean;
  /** The end of the last step in which it was evaluated. A week is read in steps of an hour. */
  lastRead: number | undefined;
  /** If it is still read and has long served only one variant, since when. */
  oneVariantSince: number | undefined;
}

/** Why the variant or the baseline has no requests. */
export type Absence =
  | {
      reason:
        | 'no-metrics'
        | 'not-measured'
        | 'not-found'
        | 'unnamed-variants'
        | 'too-early'
        | 'stopped'
        | 'not-served'
        | 'no-baseline';
    }
  | { reason: 'no-flag' | 'no-variant'; name: string; near: string[] };

/** False for a label that stands in for the variant. Such a request may have had any. */
export function isVariant(label: string): boolean {
  return ![FAILED, MIXED, OTHER, ''].includes(label);
}

/** The rows that show a variant to have been served. One whose requests all hang has none that ended. */
export function servedIn({ ended, open }: Rows): (Row & { requests: number })[] {
  return [...ended, ...open.filter(({ growth }) => growth > 0).map((row) => ({ ...row, requests: row.growth }))];
}

/** The variants that were served, and the labels that stand in for one. */
export const labelsIn = (rows: Rows): string[] => uniq(servedIn(rows).map(({ variant }) => variant)).sort();

export function only<Some extends Rows>(rows: Some, isKept: (row: Pick<Row, 'place' | 'minute'>) => boolean): Some {
  const { ended, open, cohorts, faults } = rows;
  return {
    ...rows,
    ended: ended.filter(isKept),
    open: open.filter(isKept),
    cohorts: cohorts.filter(isKept),
    faults: faults.filter(isKept),
  };
}

/** The rows of some variants. */
export function ofVariants<Some extends Rows>(rows: Some, ...variants: string[]): Some {
  return only(rows, (row) => !('variant' in row) || variants.includes(String(row.variant)));
}

export const withoutRoutes = (traffic: Traffic): Traffic => ({
  ...traffic,
  ended: traffic.ended.map((row) => ({ ...row, route: '' })),
});

export const inWindow = (traffic: Traffic): Traffic => only(traffic, ({ minute }) => minute >= traffic.first);

export const failedOf = ({ failures }: Ended): number => failures.reduce((total, { count }) => total + count, 0);

export const requestsOf = ({ ok, failed, rejected, degraded }: Cohort): number => ok + failed + rejected + degraded;
