import type { EndedSpan } from '../../options/types.js';
import type { Series } from '../../sdks/held-counters.js';
import type { Flag } from '../flags.js';
import { isFailedCall, outcomeOf } from '../outcome/outcome.js';
import type { Measurement, Request } from '../request.js';
import type { RequestMetrics } from './request-metrics.js';

/** It begins when it is built. Only the request holds it. */
export class RequestMeasurement implements Measurement {
  private hasFailedSpan = false;
  private hasFailedCall = false;
  /** The series that count it as open. */
  private readonly open: { key: string; series: Series }[] = [];

  /** @param currentMetrics stands for the processor. What it gives may change on the way, as other settings come to apply. */
  constructor(
    private readonly request: Request,
    private readonly currentMetrics: () => RequestMetrics | undefined,
  ) {
    request.measurements.set(currentMetrics, this);
    for (const flag of request.measured.values()) this.noteFlag(flag, true);
  }

  noteFlag(flag: Flag, isNew: boolean): void {
    // The end of a span that only stands in as a request may never be seen.
    if (!this.request.wasSeenToStart) return;
    const earlier = isNew ? -1 : this.open.findIndex(({ key }) => key === flag.key);
    if (earlier >= 0) this.open.splice(earlier, 1)[0]?.series.add(-1);
    const series = this.currentMetrics()?.openSeries(this.request, flag);
    series?.add(1);
    if (series) this.open.push({ key: flag.key, series });
  }

  noteSpan(span: EndedSpan): void {
    if (this.currentMetrics()?.marksFailure(span)) this.hasFailedSpan = true;
    if (isFailedCall(span)) this.hasFailedCall = true;
  }

  finish(span: EndedSpan, seconds: number): void {
    const { request, hasFailedSpan, hasFailedCall } = this;
    request.measurements.delete(this.currentMetrics);
    for (const { series } of this.open) series.add(-1);
    const outcome = outcomeOf({ span, response: request.response, hasFailedSpan, hasFailedCall });
    this.currentMetrics()?.record(request, span, seconds, outcome);
  }
}
