import type { Attributes } from '@opentelemetry/api';
import { EVALUATION_DURATION } from '../../names.js';
import type { Series } from '../../sdks/held-counters.js';
import type { SeriesLabels } from '../../support/series-cache.js';
import type { Instruments } from './instruments.js';
import { flagLabels, type LabelNames } from './labels.js';

/** What a finished evaluation adds to. */
export interface FinishedSeries {
  requests: Series;
  /** Of the success counter, or of the error counter. */
  result: Series;
  durationLabels: Attributes;
}

/** Finds the series that a finished evaluation belongs to, within the limits on labels. */
export function finishedSeries(instruments: Instruments, names: LabelNames, wanted: SeriesLabels): FinishedSeries {
  const { limits, requests, errors, successes } = instruments;
  const { key = '', provider, variant, failed, cause, extras } = wanted;
  const ofFlag = flagLabels(limits, names, wanted);
  const causeName = failed ? names.errorType : names.reason;
  // Each flag has its own places for these labels' values.
  const ofResult = { ...limits.admit([[names.variant, variant]], key), ...limits.admit([[causeName, cause]], key) };
  const otherExtras = extras.filter(([name]) => name !== causeName);
  const ofDuration = limits.admit([
    [names.provider, provider],
    [names.errorType, failed ? cause : undefined],
  ]);
  return {
    requests: requests(ofFlag),
    result: (failed ? errors : successes)({ ...ofFlag, ...ofResult }, limits.admit(otherExtras, key)),
    durationLabels: limits.series(EVALUATION_DURATION, ofDuration),
  };
}
