// Users keep their variants and differ, so more requests do not even the sides out. No user's id may be a label, but the
// command can see how much cohorts of users differ.
import type { Attributes } from '@opentelemetry/api';
import { AMOUNT_NAME, COHORT, COHORTS, hash16, OUTCOME, type OutcomeName, OUTCOMES } from '../../names.js';
import type { Series } from '../../sdks/held-counters.js';
import { getOrCreate } from '../../support/memo.js';
import type { Outcome } from '../outcome/outcome.js';
import { type Instruments, SHARE } from './instruments.js';

/** The last place is that of the requests in no cohort. */
const PLACES = COHORTS + 1;

export const cohortOf = (id: string): number => hash16(id) % COHORTS;

/** What one request came to. */
export interface Result {
  seconds: number;
  outcome: Outcome;
  amounts: Map<string, number> | undefined;
}

/** The cohort counters of one variant. */
export class Cohorts {
  private hasPlaces: boolean | undefined;
  private readonly counts: Partial<Record<OutcomeName | 'time', Series>>[] = [];
  /** By name and cohort. It is `false` for an amount that has found no place. */
  private readonly amounts = new Map<string, Series[] | false>();

  constructor(
    private readonly instruments: Instruments,
    private readonly labels: Attributes,
  ) {}

  count(id: string | undefined, result: Result, excluded: ReadonlySet<string>): void {
    const { counters } = this.instruments;
    const { name } = result.outcome;
    this.hasPlaces ??= this.instruments.admits(
      [this.labels, COHORT],
      { cohortRequests: PLACES * OUTCOMES.length, cohortTime: PLACES },
      SHARE.known,
    );
    const cohort = this.hasPlaces && id !== undefined ? cohortOf(id) : undefined;
    if (result.amounts) this.countAmounts(cohort, result, excluded);
    if (!this.hasPlaces) return;
    const series = (this.counts[cohort ?? COHORTS] ??= {});
    (series[name] ??= counters.cohortRequests({ ...this.labelsOf(cohort), [OUTCOME]: name })).add(1);
    if (name !== 'failed') (series.time ??= counters.cohortTime(this.labelsOf(cohort))).add(result.seconds);
  }

  countAmounts(cohort: number | undefined, { amounts }: Result, excluded: ReadonlySet<string>): void {
    const { instruments, labels } = this;
    for (const [name, amount] of amounts ?? []) {
      const places = (): Series[] | false => instruments.admits([labels, AMOUNT_NAME, name], { amount: PLACES }) && [];
      const series = !excluded.has(name) && getOrCreate(this.amounts, name, places);
      if (series)
        (series[cohort ?? COHORTS] ??= instruments.counters.amount({
          ...this.labelsOf(cohort),
          [AMOUNT_NAME]: name,
        })).add(amount);
    }
  }

  private labelsOf(cohort: number | undefined): Attributes {
    return cohort === undefined ? this.labels : { ...this.labels, [COHORT]: cohort };
  }
}
