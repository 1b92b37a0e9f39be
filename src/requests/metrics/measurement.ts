import type { EndedSpan } from '../../options/types.js';
import type { Series } from '../../sdks/held-counters.js';
import type { Flag } from '../flags.js';
import { errorTypeOf } from '../outcome/outcome.js';
import type { Request } from '../request.js';
import type { RequestMetrics } from './request-metrics.js';

/** One request, from its start to its end, as one span processor measures it. Only the request holds it. */
export class Measurement {
  private hasFailedSpan = false;
  /** The series that count it as open, by flag key. */
  private readonly open = new Map<string, Series | undefined>();

  /** @param currentMetrics may change while the request is under way, as other settings come to apply */
  constructor(
    private readonly request: Request,
    readonly currentMetrics: () => RequestMetrics | undefined,
  ) {}

  begin(): void {
    this.request.measurements.push(this);
    for (const flag of this.request.measured.values()) this.noteFlag(flag);
  }

  /** Is told of each flag that is new to the request, or whose variant has changed. */
  noteFlag(flag: Flag): void {
    // The end of a span that only stands in as a request may never be seen.
    if (!this.request.wasSeenToStart) return;
    const series = this.currentMetrics()?.openSeries(flag);
    series?.add(1);
    this.open.get(flag.key)?.add(-1);
    this.open.set(flag.key, series);
  }

  /** Is told of each span of the request as it ends. */
  noteSpan(span: EndedSpan): void {
    if (this.currentMetrics()?.marksFailure(span)) this.hasFailedSpan = true;
  }

  finish(span: EndedSpan): void {
    const { request, hasFailedSpan } = this;
    request.measurements = request.measurements.filter((other) => other !== this);
    for (const series of this.open.values()) series?.add(-1);
    this.currentMetrics()?.record(request, span, errorTypeOf({ span, response: request.response, hasFailedSpan }));
  }
}
