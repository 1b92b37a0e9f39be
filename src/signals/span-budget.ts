import type { Span } from '@opentelemetry/api';

export const DEFAULT_MAX_EVENTS = 100;

/** What a span of the OpenTelemetry SDK shows of its own limit. Other spans show nothing, and only the budget holds. */
interface SdkSpan {
  events?: unknown[];
  _spanLimits?: { eventCountLimit?: number };
}

const budgets = new WeakMap<Span, SpanBudget>();

/** What this package has added to one span's events. The SDK evicts a span's oldest event, which would be the application's. */
export class SpanBudget {
  /** How many evaluations got no event. */
  dropped = 0;
  private spent = 0;
  private readonly topics: string[] = [];
  private readonly results: unknown[] = [];

  private constructor(
    private readonly span: Span,
    private limit: number,
  ) {}

  /** Every hook and tracker draws on one budget. One that has no limit of its own takes the span's last. */
  static of(span: Span, limit?: number): SpanBudget {
    let budget = budgets.get(span);
    if (!budget) budgets.set(span, (budget = new SpanBudget(span, DEFAULT_MAX_EVENTS)));
    budget.limit = limit ?? budget.limit;
    return budget;
  }

  /**
   * Spends one event on a topic, such as a flag, if the budget allows. So that a loop cannot crowd out what follows it,
   * repeats stop when half is spent, and changed results at three quarters. The rest is for new topics.
   */
  admit(topic: string, result: unknown): boolean {
    if (this.spent >= this.limit / 2) {
      const last = this.topics.lastIndexOf(topic);
      if (last >= 0 && (this.results[last] === result || this.spent >= this.limit * 0.75)) return false;
    }
    if (!this.spend(1)) return false;
    this.topics.push(topic);
    this.results.push(result);
    return true;
  }

  /** Spends one more event, to go with the one that was just admitted and is not yet on the span. */
  admitCompanion(): boolean {
    return this.spend(2);
  }

  private spend(roomNeeded: number): boolean {
    const { events, _spanLimits } = this.span as SdkSpan;
    const room = (_spanLimits?.eventCountLimit ?? Infinity) - (events?.length ?? 0);
    if (this.spent >= this.limit || room < roomNeeded) return false;
    this.spent++;
    return true;
  }
}
