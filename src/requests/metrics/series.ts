// Past its limit, the SDK puts every new series into one overflow series. The rarest come last, and those are the
// failures. So the request histogram stays under that limit, and treats a failure as it treats a success.
import type { Attributes } from '@opentelemetry/api';
import { ERROR_TYPE, KEY, OTHER, VARIANT } from '../../names.js';
import { digest } from '../../support/text.js';

// The bounds, as multiples of the SDK's limit.
/** A pair usually has four series: two variants, each with successes and failures. */
const PAIRS = 0.2;
/** Past this, a new series gives up its extras. The rest is for types of failure that have yet to be seen. */
const WITH_EXTRAS = 0.9;
/** Past this, a new series gives up its type of failure too. The rest is for variants that have yet to be seen. */
const WITH_TYPES = 0.97;
/** The SDK's limit starts anew at each collection, so a cumulative reader would keep variants without end. */
const VARIANTS = 5;

/** Decides the labels of each series of the request histogram. */
export class RequestSeries {
  // Each member of these three has a place for one series, whether it needs that or not.
  /** A key and a variant: its successes, with folded extras. */
  private readonly variants = new Set<string>();
  /** A key, a variant and an error type: those failures, with folded extras. */
  private readonly failures = new Set<string>();
  private readonly withExtras = new Set<string>();
  /** A key and its extras. */
  private readonly pairs = new Set<string>();

  /** @param onFull is called whenever a label is folded, or the SDK's own limit may be reached */
  constructor(
    private readonly limit: number,
    private readonly onFull?: () => void,
  ) {}

  /** @param extras has every extra label's name, also where the request has no value for it */
  admit(wanted: Attributes, extras: Attributes): Attributes {
    const labels = this.admitVariant(wanted);
    if (ERROR_TYPE in labels) this.admitFailure(labels);
    if (this.placesTaken() >= this.limit) this.onFull?.();
    const names = Object.keys(extras);
    if (names.length === 0) return labels;

    // By pairs, so that all outcomes of a flag on a route keep the route, or none does.
    const keepsExtras =
      this.fits(this.pairs, [labels[KEY], extras], this.pairs.size < PAIRS * this.limit) &&
      this.fits(this.withExtras, [labels, extras], this.placesTaken() < WITH_EXTRAS * this.limit && this.hasRoom());
    for (const name of names) {
      const value = keepsExtras ? extras[name] : OTHER;
      if (value !== undefined) labels[name] = value;
    }
    return labels;
  }

  /** A copy of the labels. A failure never loses a variant that its successes keep. */
  admitVariant(wanted: Attributes): Attributes {
    const hasRoom = this.variants.size < VARIANTS * this.limit;
    return this.fits(this.variants, [wanted[KEY], wanted[VARIANT]], hasRoom)
      ? { ...wanted }
      : { ...wanted, [VARIANT]: OTHER };
  }

  /** A failure can lose its type, and still counts as a failure. */
  private admitFailure(labels: Attributes): void {
    if (labels[ERROR_TYPE] !== OTHER && this.fits(this.failures, labels, this.hasRoom())) return;
    labels[ERROR_TYPE] = OTHER;
    this.fits(this.failures, labels, true);
  }

  private placesTaken(): number {
    return this.variants.size + this.failures.size + this.withExtras.size;
  }

  /** Each variant keeps one more place free, for the failures that have lost their type. */
  private hasRoom(): boolean {
    return this.placesTaken() + this.variants.size < WITH_TYPES * this.limit;
  }

  private fits(admitted: Set<string>, labels: object, hasRoom: boolean): boolean {
    const id = digest(JSON.stringify(labels));
    if (hasRoom) admitted.add(id);
    if (!admitted.has(id)) this.onFull?.();
    return admitted.has(id);
  }
}
