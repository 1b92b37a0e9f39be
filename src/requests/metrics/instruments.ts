import type { Attributes, Context, Histogram, Meter, MeterProvider } from '@opentelemetry/api';
import { type LabelLimits, limitsOf } from '../../limits/label-limits.js';
import { ERROR_TYPE, FAILED, KEY, MIXED, OTHER, REQUEST_DURATION, VARIANT } from '../../names.js';
import { seriesLimitsOf } from '../../sdks/sdk-internals.js';
import type { Label, Labels } from '../../support/attributes.js';
import { SeriesCache, type SeriesLabels } from '../../support/series-cache.js';
import { RequestSeries } from './series.js';

/** In seconds: those of `http.server.request.duration`. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];
/** The labels that come from the request's span belong to no one flag. */
const SPAN_SCOPE = Symbol.for(REQUEST_DURATION);

export interface EndedRequest {
  context: Context;
  seconds: number;
  /** Set if, and only if, the request failed. */
  errorType: Label;
  extras: Labels;
}

/** The histogram of requests by flag and variant, on one meter provider. */
export class RequestInstruments {
  readonly hasReader: boolean;
  readonly series: RequestSeries;
  private readonly histogram: Histogram;
  private readonly limits: LabelLimits;
  private readonly labels = new SeriesCache((outcome) => this.labelsOf(outcome));

  constructor(meter: Meter, provider: MeterProvider) {
    this.limits = limitsOf(provider);
    this.histogram = meter.createHistogram(REQUEST_DURATION, {
      description: 'Time that a request took, once for each flag that it saw',
      unit: 's',
      advice: { explicitBucketBoundaries: BUCKETS },
    });
    const sdkLimits = seriesLimitsOf(this.histogram);
    this.hasReader = sdkLimits.length > 0;
    this.series = new RequestSeries(Math.min(...sdkLimits));
  }

  record({ context, seconds, errorType, extras }: EndedRequest, flagKey: string, variant: Label): void {
    const key = flagKey === OTHER ? OTHER : this.limits.keys.admit(flagKey, variant !== FAILED);
    const failed = errorType !== undefined;
    this.histogram.record(
      seconds,
      this.labels.get({ key, provider: undefined, variant, failed, cause: errorType, extras }),
      context,
    );
  }

  private labelsOf({ key, variant, cause, extras }: SeriesLabels): Attributes {
    const { limits } = this;
    const labels = {
      [KEY]: key,
      ...(variant === FAILED || variant === MIXED ? { [VARIANT]: variant } : limits.admit([[VARIANT, variant]], key)),
      ...limits.admit([[ERROR_TYPE, cause]], SPAN_SCOPE),
    };
    const absent = Object.fromEntries(extras.map(([name]) => [name, undefined]));
    return this.series.admit(labels, { ...absent, ...limits.admit(extras, SPAN_SCOPE) });
  }
}
