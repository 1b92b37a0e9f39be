import type { Series } from '../../sdks/held-counters.js';
import { isFailedCall, outcomeOf } from '../outcome/outcome.js';
import type { Measurement, Request } from '../request.js';
import type { RequestMetrics } from './request-metrics.js';

/**
 * Begins to measure a request. Only the request holds the measurement.
 * @param currentMetrics stands for the processor. What it gives may change on the way, as other settings come to apply.
 */
export function measure(request: Request, currentMetrics: () => RequestMetrics | undefined): Measurement {
  let hasFailedSpan = false;
  let hasFailedCall = false;
  /** The series that count it as open. */
  const open: { key: string; series: Series }[] = [];

  const measurement: Measurement = {
    noteFlag(flag, isNew) {
      // The end of a span that only stands in as a request may never be seen.
      if (!request.wasSeenToStart) return;
      const earlier = isNew ? -1 : open.findIndex(({ key }) => key === flag.key);
      if (earlier >= 0) open.splice(earlier, 1)[0]?.series.add(-1);
      const series = currentMetrics()?.openSeries(flag);
      series?.add(1);
      if (series) open.push({ key: flag.key, series });
    },
    noteSpan(span) {
      if (currentMetrics()?.marksFailure(span)) hasFailedSpan = true;
      if (isFailedCall(span)) hasFailedCall = true;
    },
    finish(span, seconds) {
      request.measurements.delete(currentMetrics);
      for (const { series } of open) series.add(-1);
      const outcome = outcomeOf({ span, response: request.response, hasFailedSpan, hasFailedCall });
      currentMetrics()?.record(request, span, seconds, outcome);
    },
  };
  request.measurements.set(currentMetrics, measurement);
  for (const flag of request.measured.values()) measurement.noteFlag(flag, true);
  return measurement;
}
