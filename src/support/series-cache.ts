// Passing labels through the limits costs more than the rest of an evaluation. A flag has few sets of labels, so
// each is passed through once.
import type { Label, Labels } from './attributes.js';
import { getOrCreate } from './memo.js';

/** The labels of one measurement, before their limits. The key of a failed evaluation has been through its own. */
export interface SeriesLabels {
  key: string | undefined;
  provider?: Label;
  variant?: Label;
  failed?: boolean;
  /** The error's type if it failed, and else the reason. */
  cause?: Label;
  /** The labels that the user has added. */
  extras: Labels;
}

const MAX_ENTRIES = 10_000;
/** Entries that differ only in provider or cause are searched one by one. */
const MAX_ALIKE = 16;

/** The key, the variant and each extra lead one level down. */
class Level<T> extends Map<unknown, Level<T>> {
  readonly alike: { wanted: SeriesLabels; value: T }[] = [];

  below(label: unknown): Level<T> {
    return this.get(label) ?? getOrCreate(this, label, () => new Level<T>());
  }
}

/** Remembers what `create` made of each set of labels. It is emptied when full. */
export class SeriesCache<T> {
  private readonly root = new Level<T>();
  private size = 0;

  constructor(private readonly create: (wanted: SeriesLabels) => T) {}

  get(wanted: SeriesLabels): T {
    let level = this.root.below(wanted.key).below(wanted.variant);
    for (const [name, value] of wanted.extras) level = level.below(name).below(value);
    for (const { wanted: known, value } of level.alike) {
      if (known.provider === wanted.provider && known.failed === wanted.failed && known.cause === wanted.cause)
        return value;
    }
    if (++this.size % MAX_ENTRIES === 0) this.root.clear();
    const value = this.create(wanted);
    if (level.alike.length < MAX_ALIKE) level.alike.push({ wanted, value });
    return value;
  }
}
