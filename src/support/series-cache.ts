// Passing labels through the limits costs more than the rest of an evaluation. A flag has few sets of labels, so
// each is passed through once. The benchmark's rows for `MetricsHook` and for `requests` pay for this cache.
import type { Label, Labels } from './attributes.js';
import { getOrCreate } from './memo.js';

/** The labels of one measurement, before their limits. The key of a failed evaluation has been through its own. */
export interface SeriesLabels {
  key: string | undefined;
  provider: Label;
  variant: Label;
  failed: boolean;
  /** The error's type if it failed, and else the reason. */
  cause: Label;
  /** The labels that the user has added. */
  extras: Labels;
}

const MAX_ENTRIES = 10_000;
/** Entries that differ only in provider or cause are searched one by one. */
const MAX_ALIKE = 16;

interface Entry<T> {
  wanted: SeriesLabels;
  value: T;
}

/** Remembers what `create` made of each set of labels. It is emptied when full. */
export class SeriesCache<T> {
  /** By key, and then by variant and extras. */
  private readonly flags = new Map<string | undefined, Map<Label, Entry<T>[]>>();
  private size = 0;

  constructor(private readonly create: (wanted: SeriesLabels) => T) {}

  get(wanted: SeriesLabels): T {
    const { key, variant, extras } = wanted;
    const id = extras.length === 0 ? variant : idOf(variant, extras);
    for (const entry of this.flags.get(key)?.get(id) ?? []) {
      if (isSame(entry.wanted, wanted)) return entry.value;
    }
    return this.add(id, wanted);
  }

  private add(id: Label, wanted: SeriesLabels): T {
    if (++this.size > MAX_ENTRIES) {
      this.flags.clear();
      this.size = 1;
    }
    const value = this.create(wanted);
    const alike = getOrCreate(
      getOrCreate(this.flags, wanted.key, () => new Map<Label, Entry<T>[]>()),
      id,
      () => [],
    );
    if (alike.length < MAX_ALIKE) alike.push({ wanted, value });
    return value;
  }
}

function isSame(a: SeriesLabels, b: SeriesLabels): boolean {
  return a.variant === b.variant && a.provider === b.provider && a.failed === b.failed && a.cause === b.cause;
}

/** As text, since JSON writes `NaN`, `Infinity` and an absent label alike. */
function idOf(variant: Label, extras: Labels): string {
  return JSON.stringify([variant, extras.map(([name, value]) => [name, value?.toString()])]);
}
