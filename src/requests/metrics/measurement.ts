import type { EndedSpan } from '../../options/types.js';
import { errorTypeOf } from '../outcome/outcome.js';
import type { Request } from '../request.js';
import type { RequestMetrics } from './request-metrics.js';

/** One request, from its start to its end, as one span processor measures it. */
export class Measurement {
  private hasFailedSpan = false;

  /** @param currentMetrics may change while the request is under way, as other settings come to apply */
  constructor(
    private readonly request: Request,
    readonly currentMetrics: () => RequestMetrics | undefined,
  ) {}

  begin(): void {
    this.request.measurements.push(this);
  }

  /** Is told of each span of the request as it ends. */
  noteSpan(span: EndedSpan): void {
    if (this.currentMetrics()?.marksFailure(span)) this.hasFailedSpan = true;
  }

  finish(span: EndedSpan): void {
    const { request, hasFailedSpan } = this;
    request.measurements = request.measurements.filter((other) => other !== this);
    this.currentMetrics()?.record(request, span, errorTypeOf({ span, response: request.response, hasFailedSpan }));
  }
}
