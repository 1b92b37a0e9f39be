import type { Attributes, Context, Histogram, Meter, MeterProvider } from '@opentelemetry/api';
import { MAX_RESOLVED_KEYS } from '../../limits/key-limit.js';
import { type LabelLimits, limitsOf, MAX_VALUES } from '../../limits/label-limits.js';
import { ERROR_TYPE, FAILED, KEY, MIXED, OTHER, REQUEST_ACTIVE, REQUEST_DURATION, VARIANT } from '../../names.js';
import { type Series, seriesOf } from '../../sdks/held-counters.js';
import { wholeNumbers } from '../../sdks/otel-providers.js';
import { seriesLimitsOf } from '../../sdks/sdk-internals.js';
import type { Label, Labels } from '../../support/attributes.js';
import { getOrCreate } from '../../support/memo.js';
import { SeriesCache, type SeriesLabels } from '../../support/series-cache.js';
import { digest } from '../../support/text.js';
import type { Flag } from '../flags.js';
import type { Outcome } from '../outcome/outcome.js';
import { CohortCounters, cohortOf, type CountRequest } from './cohorts.js';
import { RequestSeries } from './series.js';
import { MAX_SPLIT_FLAGS, Splits } from './splits.js';

/** In seconds: those of `http.server.request.duration`, and five more for work such as a language model's. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10, 20, 40, 80, 160, 320];
/** The labels that come from the request's span belong to no one flag. */
const SPAN_SCOPE = Symbol.for(REQUEST_DURATION);
const STAND_INS: unknown[] = [undefined, FAILED, MIXED, OTHER];

const TOO_MANY_SERIES =
  'the request metrics have too many series for the metrics SDK, so new ones may have _OTHER in place of a label. ' +
  'List the flags to measure in the option "flags", or raise aggregationCardinalityLimit with a View.';
const TOO_MANY_COHORTS =
  `the cohort counters are full, as with over ${MAX_SPLIT_FLAGS} flags that are split at once, so further flags are judged ` +
  'by requests, and not by users. List the flags to measure in the option "flags".';

export interface EndedRequest {
  context: Context;
  seconds: number;
  outcome: Outcome;
  extras: Labels;
  /** Whether only a flag that is split gets the extras. */
  extrasNeedSplit: boolean;
  countsCohorts: boolean;
  tenantField: string | undefined;
}

/** One variant of one flag, after the limits on labels. */
interface VariantSeries {
  open: Series;
  /** There is none for a label such as `_ERROR` or `_OTHER`, which is no side of a split. */
  count: CountRequest | undefined;
}

/** The histogram of requests and the counters of open ones and of cohorts, by flag and variant, on one meter provider. */
export class RequestInstruments {
  readonly hasReader: boolean;
  /** Known from the first request on. */
  replica: Attributes | undefined;
  /** What the user is to be told of the limits: one warning for each label that has been folded. */
  readonly warnings = new Map<string, string>();
  private readonly series: RequestSeries;
  private readonly histogram: Histogram;
  private readonly limits: LabelLimits;
  private readonly ended = new SeriesCache((wanted) => ({
    labels: this.labelsOf(wanted),
    count: this.variants.get({ key: wanted.key, variant: wanted.variant, extras: [] }).count,
  }));
  private readonly splits = new Splits(() => this.warnings.set('cohorts', TOO_MANY_COHORTS));
  private readonly variants: SeriesCache<VariantSeries>;

  constructor(meter: Meter, provider: MeterProvider) {
    this.limits = limitsOf(provider);
    this.histogram = meter.createHistogram(REQUEST_DURATION, {
      description: 'Time that a request took, once for each flag that it saw',
      unit: 's',
      advice: { explicitBucketBoundaries: BUCKETS },
    });
    const sdkLimits = seriesLimitsOf(this.histogram);
    this.hasReader = sdkLimits.length > 0;
    this.series = new RequestSeries(Math.min(...sdkLimits), () => this.warnings.set('series', TOO_MANY_SERIES));
    const options = wholeNumbers(meter, 'Requests that have read a flag and not ended, once for each flag');
    const active = meter.createUpDownCounter(REQUEST_ACTIVE, { ...options, unit: '{request}' });
    const counter = seriesOf(meter, active);
    // In the SDK's overflow series, a request could be added there and taken off elsewhere. One more is for the folded ones.
    const maxOpenSeries = Math.min(...seriesLimitsOf(active)) - 2;
    const openSeries = new Map<string, Series>();
    const cohorts = new CohortCounters(provider, () => this.warnings.set('cohorts', TOO_MANY_COHORTS));
    const openSeriesOf = (labels: Attributes): Series => {
      const id = digest(JSON.stringify(labels));
      if (openSeries.has(id) || openSeries.size < maxOpenSeries)
        return getOrCreate(openSeries, id, () => counter(labels));
      this.warnings.set('series', TOO_MANY_SERIES);
      return counter({ ...labels, [KEY]: OTHER, [VARIANT]: OTHER });
    };
    this.variants = new SeriesCache((wanted) => {
      const labels: Attributes = { ...this.series.admitVariant(this.flagLabels(wanted)), ...this.replica };
      const isVariant = labels[KEY] !== OTHER && !STAND_INS.includes(labels[VARIANT]);
      return { open: openSeriesOf(labels), count: isVariant ? cohorts.counterOf(labels) : undefined };
    });
  }

  openSeries(flag: Flag): Series {
    const { open, count } = this.variants.get(this.wantedLabels(flag));
    if (count) this.splits.note(flag.key, flag.variant);
    return open;
  }

  record(request: EndedRequest, flag: Flag): void {
    const { context, seconds, outcome } = request;
    const split = this.splits.find(flag.key);
    const extras = split || !request.extrasNeedSplit ? request.extras : [];
    const { labels, count } = this.ended.get(this.wantedLabels(flag, outcome.errorType, extras));
    this.histogram.record(seconds, labels, context);
    if (!count || !request.countsCohorts) return;

    const tenant = flag.context && split?.tenantIn(flag.context, request.tenantField, flag.variant);
    const id = split && (tenant ?? flag.targetingKey);
    count(id === undefined ? undefined : cohortOf(id), outcome.name, seconds);
  }

  private wantedLabels({ key, variant }: Flag, cause?: Label, extras: Labels = []): SeriesLabels {
    // A key that has never resolved may get a place later, so what the limit makes of it is not remembered.
    const wanted = variant === FAILED ? this.admitKey(key, false) : key;
    return { key: wanted, variant, cause, extras };
  }

  private admitKey(key: string, hasResolved: boolean): string {
    const admitted = key === OTHER ? OTHER : this.limits.keys.admit(key, hasResolved);
    if (admitted === OTHER && hasResolved) this.warnOfLimit(KEY, MAX_RESOLVED_KEYS);
    return admitted;
  }

  private flagLabels({ key: wanted = OTHER, variant }: SeriesLabels): Attributes {
    const key = this.admitKey(wanted, variant !== FAILED);
    const standsIn = variant === FAILED || variant === MIXED;
    return { [KEY]: key, ...(standsIn ? { [VARIANT]: variant } : this.admit([[VARIANT, variant]], key)) };
  }

  private labelsOf(wanted: SeriesLabels): Attributes {
    const { cause, extras } = wanted;
    const labels = { ...this.flagLabels(wanted), ...this.admit([[ERROR_TYPE, cause]], SPAN_SCOPE) };
    const absent = Object.fromEntries(extras.map(([name]) => [name, undefined]));
    return { ...this.series.admit(labels, { ...absent, ...this.admit(extras, SPAN_SCOPE) }), ...this.replica };
  }

  private admit(labels: Labels, scope: unknown): Attributes {
    const admitted = this.limits.admit(labels, scope);
    for (const [name = '', value] of labels) {
      if (admitted[name] === OTHER && value !== OTHER) this.warnOfLimit(name, MAX_VALUES, scope);
    }
    return admitted;
  }

  private warnOfLimit(label: string, limit: number, scope?: unknown): void {
    if (this.warnings.has(label)) return;
    const where = typeof scope === 'string' ? ` for the flag "${scope}"` : '';
    this.warnings.set(
      label,
      `the label ${label} has reached its limit of ${limit} values${where}. Until this process restarts, requests with ` +
        'a new value are measured together as _OTHER, which can hide a failing rollout.',
    );
  }
}
