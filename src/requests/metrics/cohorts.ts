// Users keep their variants and differ, so more requests do not even the sides out. No user's id may be a label, but the
// command can see how much cohorts of users differ.
import type { Attributes, Meter, MeterProvider } from '@opentelemetry/api';
import * as names from '../../names.js';
import { type Series, seriesOf } from '../../sdks/held-counters.js';
import { meterOf, wholeNumbers } from '../../sdks/otel-providers.js';
import { DEFAULT_SERIES_LIMIT, seriesLimitsOf } from '../../sdks/sdk-internals.js';
import { getOrCreate } from '../../support/memo.js';
import { hash16 } from '../../support/text.js';

const { COHORTS, OUTCOMES } = names;
/** In the life of a process. A cumulative reader keeps the series of a flag that is long gone. */
const MAX_VARIANTS_WITH_COHORTS = 1000;

export const cohortOf = (id: string): number => hash16(id) % COHORTS;

export type CountRequest = (cohort: number | undefined, outcome: names.OutcomeName, seconds: number) => void;

const withCohort = (labels: Attributes, cohort: number | undefined): Attributes =>
  cohort === undefined ? labels : { ...labels, [names.COHORT]: cohort };

/** The two counters on one meter. */
class Counters {
  readonly requests: (labels: Attributes) => Series;
  readonly time: (labels: Attributes) => Series;
  /** Whether the user has lowered the SDK's limit on their series. */
  readonly isLimited: boolean;
  /** How many more cohorts they have room for, each with all its outcomes, so that no rare failure is the one left out. */
  room: number;

  constructor(meter: Meter) {
    const requests = meter.createCounter(names.COHORT_REQUESTS, {
      ...wholeNumbers(meter, 'Requests by outcome, once for each flag, and by cohort if that is split'),
      unit: '{request}',
    });
    const time = meter.createCounter(names.COHORT_TIME, {
      description: 'Time of the requests that did not fail, once for each flag, and by cohort if that is split',
      unit: 's',
    });
    this.requests = seriesOf(meter, requests);
    this.time = seriesOf(meter, time);
    const requestLimit = Math.min(...seriesLimitsOf(requests));
    const timeLimit = Math.min(...seriesLimitsOf(time));
    this.isLimited = Math.min(requestLimit, timeLimit) < DEFAULT_SERIES_LIMIT;
    // The SDK keeps one series for its overflow.
    this.room = Math.min(Math.floor((requestLimit - 1) / OUTCOMES.length), timeLimit - 1);
  }
}

/** The series of one variant: those of each cohort, or those of its requests that are in none. */
interface Block {
  counters: Counters;
  cohorts: Partial<Record<names.OutcomeName | 'time', Series>>[];
}

/**
 * The cohort counters of one meter provider. The SDK's limit is for an instrument of one meter, and has room for 15 split
 * flags. So when a meter is full, the next variants go to another, for good: no series is ever written by two.
 */
export class CohortCounters {
  /** By key and variant, which have been through their limits. */
  private readonly variants = new Map<string, CountRequest>();
  private counters: Counters;
  private meters = 1;
  private variantsWithCohorts = 0;

  /** @param onFull is called whenever a request loses its cohort, or is left out */
  constructor(
    private readonly provider: MeterProvider,
    private readonly onFull: () => void,
  ) {
    this.counters = new Counters(meterOf(provider));
  }

  /** @param labels the key, the variant and any replica */
  counterOf(labels: Attributes): CountRequest {
    return getOrCreate(this.variants, JSON.stringify([labels[names.KEY], labels[names.VARIANT]]), () => {
      let withCohorts: Block | undefined;
      let without: Block | undefined;
      return (wanted, outcome, seconds) => {
        const cohort = wanted !== undefined && (withCohorts ??= this.reserveCohorts()) ? wanted : undefined;
        const block = cohort === undefined ? (without ??= this.reserve(1)) : withCohorts;
        if (!block || cohort !== wanted) this.onFull();
        if (!block) return;

        const { requests, time } = block.counters;
        const series = (block.cohorts[cohort ?? 0] ??= {});
        (series[outcome] ??= requests({ ...withCohort(labels, cohort), [names.OUTCOME]: outcome })).add(1);
        if (outcome !== 'failed') (series.time ??= time(withCohort(labels, cohort))).add(seconds);
      };
    });
  }

  private reserveCohorts(): Block | undefined {
    const block = this.variantsWithCohorts < MAX_VARIANTS_WITH_COHORTS ? this.reserve(COHORTS) : undefined;
    if (block) this.variantsWithCohorts++;
    return block;
  }

  private reserve(cohorts: number): Block | undefined {
    if (this.counters.room < cohorts) {
      if (this.counters.isLimited) return undefined;
      this.counters = new Counters(meterOf(this.provider, ++this.meters));
    }
    this.counters.room -= cohorts;
    return { counters: this.counters, cohorts: [] };
  }
}
