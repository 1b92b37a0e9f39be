import type { EndedSpan } from '../../options/types.js';
import type { Series } from '../../sdks/held-counters.js';
import type { Flag } from '../flags.js';
import { isFailedCall, outcomeOf } from '../outcome/outcome.js';
import type { Measurement, Request } from '../request.js';
import type { Recorder } from './recorder.js';

/** What one processor has seen of a request that is under way. It begins when it is built. Only the request holds it. */
export class OpenRequest implements Measurement {
  private hasFailedSpan = false;
  private hasFailedCall = false;
  private amounts: Map<string, number> | undefined;
  /** The series that count it as open. */
  private readonly open: { key: string; series: Series }[] = [];

  /** @param currentRecorder stands for the processor. What it gives may change on the way, as other settings come to apply. */
  constructor(
    private readonly request: Request,
    private readonly currentRecorder: () => Recorder | undefined,
  ) {
    request.measurements.set(currentRecorder, this);
    for (const flag of request.measured.values()) this.noteFlag(flag, true);
  }

  noteFlag(flag: Flag, isNew: boolean): void {
    // The end of a span that only stands in as a request may never be seen.
    if (!this.request.wasSeenToStart) return;
    const earlier = isNew ? -1 : this.open.findIndex(({ key }) => key === flag.key);
    if (earlier >= 0) this.open.splice(earlier, 1)[0]?.series.add(-1);
    const series = this.currentRecorder()?.openSeries(this.request, flag);
    series?.add(1);
    if (series) this.open.push({ key: flag.key, series });
  }

  noteSpan(span: EndedSpan): void {
    const recorder = this.currentRecorder();
    if (recorder?.marksFailure(span)) this.hasFailedSpan = true;
    if (isFailedCall(span)) this.hasFailedCall = true;
    for (const name of recorder?.amounts ?? []) this.noteAmount(name, span.attributes[name]);
  }

  noteAmount(name: string, amount: unknown): void {
    if (typeof amount !== 'number' || !this.currentRecorder()?.takesAmount(name, amount)) return;
    (this.amounts ??= new Map()).set(name, (this.amounts.get(name) ?? 0) + amount);
  }

  finish(span: EndedSpan, seconds: number): void {
    const { request, hasFailedSpan, hasFailedCall, amounts } = this;
    request.measurements.delete(this.currentRecorder);
    for (const { series } of this.open) series.add(-1);
    const outcome = outcomeOf({ span, response: request.response, hasFailedSpan, hasFailedCall });
    this.currentRecorder()?.record(request, span, { seconds, outcome, amounts });
  }
}
