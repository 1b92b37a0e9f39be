// What the parts of the command tell each other.
import { FAILED, MIXED, OTHER } from '../names.js';

/** Which data to read. Times are in seconds since 1970. */
export interface Scope {
  /** Label matchers, as in PromQL. */
  matchers: string[];
  since: number;
  until: number;
}

/** What a variant may add, as shares: of all requests for errors, and of the baseline's mean time. */
export interface Tolerance {
  errors: number;
  slowdown: number;
}

export interface Question {
  flag: string;
  variant: string;
  baseline: string | undefined;
  tolerance: Tolerance;
}

export interface Place {
  /** With its environment, such as `shop (production)`. */
  service: string;
  environment: string;
}

/** How many successes took between two times, in seconds. */
export interface Bucket {
  from: number;
  to: number;
  count: number;
}

/** The requests of one variant that ended on one route, in one minute. The window's first minute is 1. */
export interface Ended extends Place {
  route: string;
  variant: string;
  minute: number;
  requests: number;
  /** By error type. */
  failures: Map<string, number>;
  successSeconds: number;
  failureSeconds: number;
  buckets: Bucket[];
}

/** The requests of one variant that were open at the end of a minute. */
export interface Open extends Place {
  variant: string;
  minute: number;
  count: number;
  /** Over two minutes, in the replicas where the count grew. So a replica that restarts takes nothing off. */
  growth: number;
}

/** All that is known of one flag's requests. */
export interface Traffic {
  minutes: number;
  ended: Ended[];
  open: Open[];
  /** Services whose counts cannot be trusted. */
  faults: { service: string; fault: 'overflow' | 'resets' }[];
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
}

/** False for a label that stands in for the variant. Such a request may have had any. */
export function isVariant(label: string): boolean {
  return ![FAILED, MIXED, OTHER, ''].includes(label);
}

/** The rows that show a variant to have been served. One whose requests all hang has none that ended. */
export function servedIn({ ended, open }: Traffic): (Ended | Open)[] {
  return [...ended, ...open.filter(({ growth }) => growth > 0)];
}
