// Past its limit, the SDK puts every new series into one overflow series. The rarest come last, and those are the
// failures. So the request histogram stays under that limit, and treats a failure as it treats a success.
import type { Attributes } from '@opentelemetry/api';
import { ERROR_TYPE, KEY, OTHER, VARIANT } from '../../names.js';
import { digest } from '../../support/text.js';

/** Whatever the SDK allows, since each series takes memory here too. */
const MAX_SDK_LIMIT = 100_000;

// The bounds, as multiples of the SDK's limit.
/** A pair usually has four series: two variants, each with successes and failures. */
const PAIRS = 0.2;
/** The rest is for outcomes that have yet to be seen. */
const SERIES = 0.9;
/** The SDK's limit starts anew at each collection, so a cumulative reader would keep outcomes without end. */
const OUTCOMES = 5;

/** Decides the labels of each series of the request histogram. An outcome is a key, a variant and an error type. */
export class RequestSeries {
  /** Whether a label has been folded, or the SDK's own limit may be reached. */
  isFull = false;
  private readonly limit: number;
  private readonly variants = new Set<string>();
  /** Each has a place for its series with folded extras, whether it needs that or not. */
  private readonly outcomes = new Set<string>();
  /** A key and its extras. */
  private readonly pairs = new Set<string>();
  private readonly withExtras = new Set<string>();

  constructor(sdkLimit: number) {
    this.limit = Math.min(sdkLimit, MAX_SDK_LIMIT);
  }

  /** @param extras has every extra label's name, also where the request has no value for it */
  admit(wanted: Attributes, extras: Attributes): Attributes {
    const outcome = this.admitOutcome(wanted);
    const names = Object.keys(extras);
    if (names.length === 0) return outcome;
    // By pairs, so that all outcomes of a flag on a route keep the route, or none does.
    const keepsExtras =
      this.fits(this.pairs, [outcome[KEY], extras], PAIRS * this.limit) &&
      this.fits(this.withExtras, [outcome, extras], SERIES * this.limit - this.outcomes.size);
    const labels = { ...outcome };
    for (const name of names) {
      const value = keepsExtras ? extras[name] : OTHER;
      if (value !== undefined) labels[name] = value;
    }
    return labels;
  }

  /** A failure never loses a variant that its successes keep. It can lose its type, and still counts as a failure. */
  private admitOutcome(wanted: Attributes): Attributes {
    const outcome = { ...wanted };
    const max = OUTCOMES * this.limit;
    if (!this.fits(this.variants, [outcome[KEY], outcome[VARIANT]], max)) outcome[VARIANT] = OTHER;
    if (!this.fits(this.outcomes, outcome, max) && ERROR_TYPE in outcome) outcome[ERROR_TYPE] = OTHER;
    if (this.outcomes.size + this.withExtras.size >= this.limit) this.isFull = true;
    return outcome;
  }

  private fits(admitted: Set<string>, labels: object, max: number): boolean {
    const id = digest(JSON.stringify(labels));
    if (admitted.size < max) admitted.add(id);
    if (!admitted.has(id)) this.isFull = true;
    return admitted.has(id);
  }
}
