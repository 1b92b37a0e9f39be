import type { Series } from '../../sdks/held-counters.js';
import { getOrCreate } from '../../support/memo.js';
import { toText } from '../../support/text.js';
import type { Instruments } from './instruments.js';
import { flagLabels, type LabelNames } from './labels.js';

/** A process has few flag providers. Past these, the series are found anew. */
const MAX_PROVIDERS = 8;

/** Finds one hook's series of the active count. There is no record yet, so its labels are from before the mapper. */
export class ActiveCount {
  /** By provider, and then by admitted key. */
  private readonly known = new Map<string, Map<string, Series>>();

  constructor(
    private readonly instruments: Instruments,
    private readonly names: LabelNames,
  ) {}

  seriesOf(flagKey: string, provider: string): Series {
    // A key that has been admitted stays so.
    return this.known.get(provider)?.get(flagKey) ?? this.admit(flagKey, provider);
  }

  /** Frees the key's place among those that have never resolved. */
  noteResolved(flagKey: string): void {
    this.instruments.activeKeys.admit(toText(flagKey) ?? '', true);
  }

  private admit(flagKey: string, provider: string): Series {
    const { activeKeys, active, limits } = this.instruments;
    const key = activeKeys.admit(toText(flagKey) ?? '', false);
    if (this.known.size >= MAX_PROVIDERS && !this.known.has(provider)) this.known.clear();
    const byKey = getOrCreate(this.known, provider, () => new Map<string, Series>());
    return getOrCreate(byKey, key, () => active(flagLabels(limits, this.names, key, toText(provider))));
  }
}
