import type { Span } from '@opentelemetry/api';
import { roomForEvents } from '../sdks/sdk-internals.js';
import { perSpan } from '../support/shared-state.js';

export const DEFAULT_MAX_EVENTS = 100;

/** What this package has added to one span's events. The SDK evicts a span's oldest event, which would be the application's. */
class EventBudget {
  /** Set by each hook. Conversions have no limit of their own, and go by the last. */
  limit = DEFAULT_MAX_EVENTS;
  droppedEvaluations = 0;
  droppedConversions = 0;
  private spent = 0;
  private readonly keys: string[] = [];
  private readonly results: unknown[] = [];

  constructor(private readonly span: Span) {}

  /**
   * Spends one event on a flag, if the budget allows. So that a loop cannot crowd out what follows it, repeats stop
   * when half is spent, and changed results at three quarters. The rest is for new flags.
   */
  spendOnFlag(key: string, result: unknown): boolean {
    if (this.spent >= this.limit / 2) {
      const last = this.keys.lastIndexOf(key);
      if (last >= 0 && (this.results[last] === result || this.spent >= this.limit * 0.75)) return false;
    }
    if (!this.spend(1)) return false;
    this.keys.push(key);
    this.results.push(result);
    return true;
  }

  /** The exception goes before its record, which is paid for but not yet on the span. */
  spendOnException(): boolean {
    return this.spend(2);
  }

  /** Two conversions are never repeats, however alike. */
  spendOnConversion(): boolean {
    return this.spend(1);
  }

  private spend(roomNeeded: number): boolean {
    if (this.spent >= this.limit || roomForEvents(this.span) < roomNeeded) return false;
    this.spent++;
    return true;
  }
}

/** Every hook, and `withTracking`, draws on the one budget of a span. */
export const eventBudget = /* @__PURE__ */ perSpan('events', (span) => new EventBudget(span));
