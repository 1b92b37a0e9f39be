import type { DedupeOptions } from '../options/types.js';
import type { Evaluation } from '../record/evaluation.js';
import { toValue } from '../support/attributes.js';
import { toCode, toText } from '../support/text.js';

interface Entry {
  result: string;
  emittedAt: number;
}

/**
 * Remembers the last result emitted for each flag and subject. It reads the evaluation, not the record: with the
 * context id excluded, every user's record looks the same, and a repeat should not pay for building one.
 */
export class Dedupe {
  private readonly entries = new Map<string, Entry>();
  private readonly windowMs: number;
  private readonly maxEntries: number;

  constructor(
    { windowMs = 30 * 60_000, maxEntries = 10_000 }: DedupeOptions,
    private readonly maxValueLength: number,
  ) {
    this.windowMs = windowMs;
    this.maxEntries = maxEntries;
  }

  /** Calls `emit` unless the evaluation is a repeat, and remembers the evaluation if `emit` returns true. */
  unlessRepeat(evaluation: Evaluation, emit: () => boolean): void {
    const { hookContext, details, contextId, errorType } = evaluation;
    const identity = JSON.stringify([hookContext.providerMetadata.name, hookContext.flagKey, contextId].map(toText));
    const outcome = [toText(details.variant), toCode(details.reason) ?? 'unknown', errorType];
    const result = JSON.stringify([outcome, toValue(details.value, this.maxValueLength)]);
    const now = Date.now();
    const last = this.entries.get(identity);
    // The distance, because the clock can be set back.
    if (last?.result === result && Math.abs(now - last.emittedAt) < this.windowMs) return;
    if (!emit()) return;

    this.entries.delete(identity);
    this.entries.set(identity, { result, emittedAt: now });
    if (this.entries.size > this.maxEntries) this.forgetOldest();
  }

  /** Forgets a hundredth at a time: a Map finds its first key by walking over all that were deleted before it. */
  private forgetOldest(): void {
    const keep = this.maxEntries - Math.floor(this.maxEntries / 100);
    for (const identity of this.entries.keys()) {
      if (this.entries.size <= keep) return;
      this.entries.delete(identity);
    }
  }
}
