// Passing labels through the limits costs more than the rest of an evaluation. A flag has few outcomes, so each is
// passed through once. The benchmark's rows for `MetricsHook` and for `requests` pay for this cache.
import { getOrCreate } from '../support/maps.js';
import type { Label, Labels } from './label-limits.js';

/** The labels of one measurement. The key has been through its limit, and the others have not. */
export interface Outcome {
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
  outcome: Outcome;
  value: T;
}

/** Remembers what `create` made of each outcome. It is emptied when full. */
export class OutcomeCache<T> {
  /** By key, and then by variant and extras. */
  private readonly flags = new Map<string | undefined, Map<Label, Entry<T>[]>>();
  private size = 0;

  constructor(private readonly create: (outcome: Outcome) => T) {}

  get(outcome: Outcome): T {
    const { key, variant, extras } = outcome;
    const id = extras.length === 0 ? variant : idOf(variant, extras);
    for (const entry of this.flags.get(key)?.get(id) ?? []) {
      if (isSame(entry.outcome, outcome)) return entry.value;
    }
    return this.add(id, outcome);
  }

  private add(id: Label, outcome: Outcome): T {
    if (++this.size > MAX_ENTRIES) {
      this.flags.clear();
      this.size = 1;
    }
    const value = this.create(outcome);
    const alike = getOrCreate(
      getOrCreate(this.flags, outcome.key, () => new Map<Label, Entry<T>[]>()),
      id,
      () => [],
    );
    if (alike.length < MAX_ALIKE) alike.push({ outcome, value });
    return value;
  }
}

function isSame(a: Outcome, b: Outcome): boolean {
  return a.variant === b.variant && a.provider === b.provider && a.failed === b.failed && a.cause === b.cause;
}

/** As text, since JSON writes `NaN`, `Infinity` and an absent label alike. */
function idOf(variant: Label, extras: Labels): string {
  return JSON.stringify([variant, extras.map(([name, value]) => [name, value?.toString()])]);
}
