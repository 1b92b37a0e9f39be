import type { Attributes } from '@opentelemetry/api';
import { type Outcome, OutcomeCache } from '../../limits/outcome-cache.js';
import { EVALUATION_DURATION } from '../../names.js';
import type { Series } from './counters.js';
import type { Instruments } from './instruments.js';
import { flagLabels, type LabelNames } from './labels.js';

/** What a finished evaluation adds to. */
export interface FinishedSeries {
  requests: Series;
  /** Of the success counter, or of the error counter. */
  result: Series;
  durationLabels: Attributes;
}

/** Finds the series of one meter provider that one hook's finished evaluations belong to, within the limits on labels. */
export class EvaluationSeries {
  private readonly cache = new OutcomeCache((outcome) => this.create(outcome));

  constructor(
    private readonly instruments: Instruments,
    private readonly names: LabelNames,
  ) {}

  of(outcome: Outcome): FinishedSeries {
    return this.cache.get(outcome);
  }

  private flagLabels({ key, provider }: Outcome): Attributes {
    return flagLabels(this.instruments.limits, this.names, key, provider);
  }

  private create(outcome: Outcome): FinishedSeries {
    return {
      requests: this.instruments.requests(this.flagLabels(outcome)),
      result: this.resultSeries(outcome),
      durationLabels: this.durationLabels(outcome),
    };
  }

  /** Each flag has its own places for these labels' values. */
  private resultSeries(outcome: Outcome): Series {
    const { key = '', variant, failed, cause, extras } = outcome;
    const { limits, errors, successes } = this.instruments;
    const causeName = failed ? this.names.errorType : this.names.reason;
    const labels = {
      ...this.flagLabels(outcome),
      ...limits.admit([[this.names.variant, variant]], key),
      ...limits.admit([[causeName, cause]], key),
    };
    const otherExtras = extras.filter(([name]) => name !== causeName);
    const counter = failed ? errors : successes;
    return counter(labels, limits.admit(otherExtras, key));
  }

  private durationLabels({ provider, failed, cause }: Outcome): Attributes {
    const { limits } = this.instruments;
    const labels = limits.admit([
      [this.names.provider, provider],
      [this.names.errorType, failed ? cause : undefined],
    ]);
    return limits.series(EVALUATION_DURATION, labels);
  }
}
