import type { Attributes } from '@opentelemetry/api';
import { EVALUATION_DURATION } from '../../names.js';
import type { Series } from '../../sdks/held-counters.js';
import { SeriesCache, type SeriesLabels } from '../../support/series-cache.js';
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
  private readonly cache = new SeriesCache((wanted) => this.create(wanted));

  constructor(
    private readonly instruments: Instruments,
    private readonly names: LabelNames,
  ) {}

  of(wanted: SeriesLabels): FinishedSeries {
    return this.cache.get(wanted);
  }

  private flagLabels({ key, provider }: SeriesLabels): Attributes {
    return flagLabels(this.instruments.limits, this.names, key, provider);
  }

  private create(wanted: SeriesLabels): FinishedSeries {
    return {
      requests: this.instruments.requests(this.flagLabels(wanted)),
      result: this.resultSeries(wanted),
      durationLabels: this.durationLabels(wanted),
    };
  }

  /** Each flag has its own places for these labels' values. */
  private resultSeries(wanted: SeriesLabels): Series {
    const { key = '', variant, failed, cause, extras } = wanted;
    const { limits, errors, successes } = this.instruments;
    const causeName = failed ? this.names.errorType : this.names.reason;
    const labels = {
      ...this.flagLabels(wanted),
      ...limits.admit([[this.names.variant, variant]], key),
      ...limits.admit([[causeName, cause]], key),
    };
    const otherExtras = extras.filter(([name]) => name !== causeName);
    const counter = failed ? errors : successes;
    return counter(labels, limits.admit(otherExtras, key));
  }

  private durationLabels({ provider, failed, cause }: SeriesLabels): Attributes {
    const { limits } = this.instruments;
    const labels = limits.admit([
      [this.names.provider, provider],
      [this.names.errorType, failed ? cause : undefined],
    ]);
    return limits.series(EVALUATION_DURATION, labels);
  }
}
