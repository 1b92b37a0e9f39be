import type { DedupeOptions } from '../options/types.js';
import type { Evaluation } from '../record/evaluation.js';
import { toValue } from '../support/attributes.js';
import { boundedJson } from '../support/json.js';
import { digest, toText, wholeText } from '../support/text.js';

const MAX_CONTEXT_LENGTH = 65_536;

interface Entry {
  /** `undefined` if nothing counts as a repeat of it. */
  content: string | undefined;
  emittedAt: number;
}

/** The memory that the option `dedupe` asks for, if any. */
export function dedupeFor(option: boolean | DedupeOptions | undefined, maxValueLength: number): Dedupe | undefined {
  return option ? new Dedupe(option === true ? {} : option, maxValueLength) : undefined;
}

/** Remembers the last record emitted for each provider, domain, flag and user. */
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

  /**
   * Calls `emit` unless the evaluation is a repeat, and remembers the evaluation if `emit` returns true.
   * `emit` is given a function that forgets it again, for a failure that shows only later.
   */
  unlessRepeat(evaluation: Evaluation, emit: (forget: () => void) => boolean): void {
    const identity = identityOf(evaluation);
    const content = this.contentOf(evaluation);
    const now = Date.now();
    const last = this.entries.get(identity);
    // The distance, because the clock can be set back.
    if (content !== undefined && last?.content === content && Math.abs(now - last.emittedAt) < this.windowMs) return;
    const entry = { content, emittedAt: now };
    if (!emit(() => (entry.content = undefined))) return;

    this.entries.delete(identity);
    this.entries.set(identity, entry);
    if (this.entries.size > this.maxEntries) this.forgetOldest();
  }

  /** All that a repeat must have in common with the last record; `undefined` if that cannot be known. */
  private contentOf({ hookContext, targetingKey, details, errorType, record }: Evaluation): string | undefined {
    // With no targeting key, only the context tells one user from the next.
    const user = targetingKey ? '' : boundedJson(hookContext.context, MAX_CONTEXT_LENGTH);
    if (user === undefined || user.endsWith('…')) return undefined;
    // A change counts even where the options hide it. Numbers go as text, since JSON writes `NaN` and `Infinity` alike.
    const result = [errorType, toText(details.variant), toValue(details.value, this.maxValueLength)];
    const parts = [user, ...result, ...Object.entries(record.unmutated ?? record.attributes).flat()];
    return digest(JSON.stringify(parts.map((part) => (typeof part === 'number' ? { number: String(part) } : part))));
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

/** Read from the evaluation, not the record: with the context id excluded, every user's record looks the same. */
function identityOf({ hookContext, targetingKey, contextId }: Evaluation): string {
  const { providerMetadata, clientMetadata, flagKey } = hookContext;
  const parts = [providerMetadata.name, clientMetadata?.domain, flagKey, targetingKey, contextId];
  return digest(JSON.stringify(parts.map(wholeText)));
}
