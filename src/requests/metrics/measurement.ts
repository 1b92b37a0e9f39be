import type { EndedSpan } from '../../options/types.js';
import type { Series } from '../../sdks/held-counters.js';
import type { Flag } from '../flags.js';
import { isFailedCall, outcomeOf } from '../outcome/outcome.js';
import type { Request } from '../request.js';
import type { RequestMetrics } from './request-metrics.js';

/** One request, from its start to its end, as one span processor measures it. Only the request holds it. */
export class Measurement {
  private hasFailedSpan = false;
  private hasFailedCall = false;
  /** The series that count it as open. */
  private readonly open: { key: string; series: Series }[] = [];

  /** @param currentMetrics may change while the request is under way, as other settings come to apply */
  constructor(
    private readonly request: Request,
    readonly currentMetrics: () => RequestMetrics | undefined,
  ) {}

  begin(): void {
    this.request.measurements.push(this);
    for (const flag of this.request.measured.values()) this.noteFlag(flag, true);
  }

  /** Is told of each flag that is new to the request, or whose variant has changed. */
  noteFlag(flag: Flag, isNew: boolean): void {
    // The end of a span that only stands in as a request may never be seen.
    if (!this.request.wasSeenToStart) return;
    const earlier = isNew ? -1 : this.open.findIndex(({ key }) => key === flag.key);
    if (earlier >= 0) this.open.splice(earlier, 1)[0]?.series.add(-1);
    const series = this.currentMetrics()?.openSeries(flag);
    series?.add(1);
    if (series) this.open.push({ key: flag.key, series });
  }

  /** Is told of each span of the request as it ends. */
  noteSpan(span: EndedSpan): void {
    if (this.currentMetrics()?.marksFailure(span)) this.hasFailedSpan = true;
    if (isFailedCall(span)) this.hasFailedCall = true;
  }

  finish(span: EndedSpan): void {
    const { request, hasFailedSpan, hasFailedCall } = this;
    request.measurements = request.measurements.filter((other) => other !== this);
    for (const { series } of this.open) series.add(-1);
    this.currentMetrics()?.record(
      request,
      span,
      outcomeOf({ span, response: request.response, hasFailedSpan, hasFailedCall }),
    );
  }
}
