// What the parts of the command tell each other.
import { uniq } from 'es-toolkit';
import { FAILED, MIXED, OTHER } from '../names.js';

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
  amounts: Limit[];
}

/** An amount of the user's, and the share of the baseline's by which it may `drop` or `rise`. */
export interface Limit {
  name: string;
  change: 'drop' | 'rise';
  share: number;
}

/** How to judge any flag. */
export interface Criteria {
  tolerance: Tolerance;
  unit: 'user' | 'request';
  /** How many flags are judged at once, if not one. */
  flags?: number;
  /** The reasons at which the user wants to go on. */
  accepted?: string[];
}

/** Which two variants to compare, and how. */
export interface Sides extends Criteria {
  variant: string;
  baseline: string;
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

/** Some requests that have ended. */
export interface Counts extends Row {
  requests: number;
  failed: number;
  rejected: number;
  degraded: number;
  successSeconds: number;
}

/** Those of one route. */
export interface Ended extends Counts {
  route: string;
  failures: readonly { type: string; count: number }[];
  /** False if they come from the histogram, which tells only failures from the rest. */
  hasOutcomes: boolean;
}

/** Those of one cohort of users. The cohort is empty for requests that are in none. */
export interface Cohort extends Counts {
  cohort: string;
}

/** What the requests added up under one name. */
export interface Amount extends Row {
  name: string;
  byCohort: Map<string, number>;
}

/** How many successes took between two times, in seconds. */
export interface Bucket {
  range: { from: number; to: number };
  count: number;
}

export interface Times extends Row {
  buckets: readonly Bucket[];
}

/** The requests that were open at the end of the minute. */
export interface Open extends Row {
  count: number;
  /** Since the minute before. A replica that is gone takes nothing off. */
  growth: number;
}

/** The first and the last minute in which one process exported. */
export interface Life {
  place: Place;
  first: number;
  last: number;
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
  times: Times[];
  open: Open[];
  cohorts: Cohort[];
  amounts: Amount[];
  faults: Fault[];
}

export const NO_ROWS: Rows = { ended: [], times: [], open: [], cohorts: [], amounts: [], faults: [] };

/** The window is from the minute `first` to `last`. Rows from before it show how the service was before a step. */
export interface Traffic extends Rows {
  first: number;
  last: number;
  /** Read only if a share has risen. */
  lives?: Life[];
}

/** A flag's last day in one service. Its window is that day, whose earlier minutes come in blocks. */
export interface Day extends Traffic {
  /** Whether the service measured other flags before this one's first request. */
  hasOlderFlags: boolean;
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
  return {
    ...rows,
    ended: rows.ended.filter(isKept),
    times: rows.times.filter(isKept),
    open: rows.open.filter(isKept),
    cohorts: rows.cohorts.filter(isKept),
    amounts: rows.amounts.filter(isKept),
    faults: rows.faults.filter(isKept),
  };
}

export function joined(earlier: Rows, later: Rows): Rows {
  return {
    ended: earlier.ended.concat(later.ended),
    times: earlier.times.concat(later.times),
    open: earlier.open.concat(later.open),
    cohorts: earlier.cohorts.concat(later.cohorts),
    amounts: earlier.amounts.concat(later.amounts),
    faults: earlier.faults.concat(later.faults),
  };
}

/** The rows of some variants. */
export function ofVariants<Some extends Rows>(rows: Some, ...variants: string[]): Some {
  return only(rows, (row) => !('variant' in row) || variants.includes(String(row.variant)));
}

export const inServices = <Some extends Rows>(rows: Some, ...services: string[]): Some =>
  only(rows, ({ place }) => services.includes(place.service));

export const inWindow = (traffic: Traffic): Traffic => only(traffic, ({ minute }) => minute >= traffic.first);

export const servicesOf = (rows: { place: Place }[]): string[] => uniq(rows.map(({ place }) => place.service)).sort();
