// Users keep their variants and differ, so more requests do not even the sides out. No user's id may be a label, but the
// command can see how much cohorts of users differ.
import type { Attributes, Meter } from '@opentelemetry/api';
import * as names from '../../names.js';
import { type Series, seriesOf } from '../../sdks/held-counters.js';
import { wholeNumbers } from '../../sdks/otel-providers.js';
import { seriesLimitsOf } from '../../sdks/sdk-internals.js';
import { getOrCreate } from '../../support/memo.js';
import { hash16 } from '../../support/text.js';

const { COHORTS, OUTCOMES } = names;
const STAND_INS: unknown[] = [undefined, names.FAILED, names.MIXED, names.OTHER];

export const cohortOf = (id: string): number => hash16(id) % COHORTS;

type CohortSeries = Partial<Record<names.OutcomeName | 'time', Series>>;

/** One flag's series, by variant and then by cohort. Those of requests with no targeting key have a map of their own. */
interface SplitFlag {
  withKey: Map<unknown, CohortSeries[]>;
  withoutKey: Map<unknown, CohortSeries[]>;
}

/** The two cohort counters of one meter provider. */
export class CohortCounters {
  /** The limit on keys bounds these two. */
  private readonly firstVariants = new Map<unknown, unknown>();
  private readonly split = new Map<unknown, SplitFlag>();
  private readonly requests: (labels: Attributes) => Series;
  private readonly time: (labels: Attributes) => Series;
  private freeSeries: number;

  /** @param onFull is called whenever a request is left out for the SDK's limit */
  constructor(
    meter: Meter,
    private readonly onFull: () => void,
  ) {
    const requests = meter.createCounter(names.COHORT_REQUESTS, {
      ...wholeNumbers(meter, 'Requests by cohort of users and outcome, once for each flag that is split'),
      unit: '{request}',
    });
    const time = meter.createCounter(names.COHORT_TIME, {
      description: 'Time of the requests that did not fail, by cohort of users, once for each flag that is split',
      unit: 's',
    });
    this.requests = seriesOf(meter, requests);
    this.time = seriesOf(meter, time);
    const timeLimits = seriesLimitsOf(time).map((limit) => limit * OUTCOMES.length);
    // The SDK keeps one series for its overflow.
    this.freeSeries = Math.min(...seriesLimitsOf(requests), ...timeLimits) - OUTCOMES.length;
  }

  /** Is told of each variant of a flag when the first request gets it. That request may never end. */
  noteVariant({ [names.KEY]: key, [names.VARIANT]: variant }: Attributes): void {
    if (key === names.OTHER || STAND_INS.includes(variant)) return;
    if (getOrCreate(this.firstVariants, key, () => variant) === variant) return;
    getOrCreate(this.split, key, () => ({ withKey: new Map(), withoutKey: new Map() }));
  }

  /** @param flag the labels of the request in the histogram */
  count(flag: Attributes, targetingKey: string | undefined, outcome: names.OutcomeName, seconds: number): void {
    const split = this.split.get(flag[names.KEY]);
    const variant = flag[names.VARIANT];
    if (!split || STAND_INS.includes(variant)) return;
    const cohort = targetingKey === undefined ? undefined : cohortOf(targetingKey);
    const cohorts =
      cohort === undefined ? this.reserve(split.withoutKey, variant, 1) : this.reserve(split.withKey, variant, COHORTS);
    const series = cohorts?.[cohort ?? 0];
    if (!series) return this.onFull();

    (series[outcome] ??= this.requests({ ...labelsOf(flag, cohort), [names.OUTCOME]: outcome })).add(1);
    if (outcome !== 'failed') (series.time ??= this.time(labelsOf(flag, cohort))).add(seconds);
  }

  /** A variant has room for all its outcomes in all cohorts, or gets none, so that no rare failure is the one left out. */
  private reserve(variants: SplitFlag['withKey'], variant: unknown, cohorts: number): CohortSeries[] | undefined {
    if (variants.has(variant)) return variants.get(variant);
    // One side alone would be of no use, so the first variant reserves for the second too.
    const sides = variants.size === 0 ? 2 : Number(variants.size > 1);
    const needed = sides * cohorts * OUTCOMES.length;
    if (needed > this.freeSeries) return undefined;
    this.freeSeries -= needed;
    return getOrCreate(variants, variant, () => Array.from({ length: cohorts }, () => ({})));
  }
}

function labelsOf({ [names.KEY]: key, [names.VARIANT]: variant }: Attributes, cohort: number | undefined): Attributes {
  return { [names.KEY]: key, [names.VARIANT]: variant, ...(cohort !== undefined && { [names.COHORT]: cohort }) };
}
