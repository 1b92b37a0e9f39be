// A span that the sampler drops reaches no processor, but instrumentations still tell it how its request went. So they
// get a stand-in that does not record either, and that writes down what they say. Only our own processor sees the notes.
import { INVALID_SPANID, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import type { Attributes, AttributeValue, Exception, HrTime, Span } from '@opentelemetry/api';
import type { SpanContext, SpanOptions, SpanStatus, TimeInput } from '@opentelemetry/api';
import { EXCEPTION, EXCEPTION_MESSAGE, EXCEPTION_TYPE } from '../names.js';
import type { EndedSpan } from '../options/types.js';
import type { DroppedSpan } from '../sdks/sdk-internals.js';
import { NOTES } from '../support/inner.js';
import type { SpanHandler } from './processors/settings.js';
import { requests } from './request.js';

/** As many attributes, and as many events, as the SDK keeps. */
const MAX_NOTES = 128;
const UNSET: SpanStatus = { code: SpanStatusCode.UNSET };
const NO_EVENTS: EndedSpan['events'] = [];
const NO_TIME: HrTime = [0, 0];

interface Note {
  name: string;
  value: AttributeValue;
  earlier: Note | undefined;
}

/** What the app has. It has no name and no attributes to read, since some propagators would send those on. */
class StandIn implements Span {
  /** Gone once it has ended. An instrumentation may keep a thousand spans until its request ends. */
  declare [NOTES]: Notes | undefined;

  constructor(
    private readonly context: SpanContext,
    notes?: Notes,
  ) {
    this[NOTES] = notes ?? (this as Span as Notes);
  }

  spanContext(): SpanContext {
    return this.context;
  }

  isRecording(): boolean {
    return false;
  }

  setAttribute(name: string, value: AttributeValue | undefined): this {
    if (value !== undefined) this[NOTES]?.note(name, value);
    return this;
  }

  setAttributes(attributes: Attributes): this {
    for (const name in attributes) this.setAttribute(name, attributes[name]);
    return this;
  }

  addEvent(name: string, attributes?: Attributes | TimeInput): this {
    const notes = this[NOTES];
    if (notes) notes.events = [...notes.events.slice(1 - MAX_NOTES), { name, attributes: attributes as Attributes }];
    return this;
  }

  recordException(exception: Exception): void {
    const { code, name, message } = Object(typeof exception === 'string' ? { message: exception } : exception);
    this.addEvent(EXCEPTION, { [EXCEPTION_TYPE]: code?.toString() ?? name, [EXCEPTION_MESSAGE]: message });
  }

  /** As in the SDK, `OK` is final. */
  setStatus(status: SpanStatus): this {
    const notes = this[NOTES];
    if (status?.code && notes && notes.status.code !== SpanStatusCode.OK) notes.status = status;
    return this;
  }

  updateName(name: string): this {
    if (this[NOTES]) this[NOTES].name = name;
    return this;
  }

  addLink(): this {
    return this;
  }

  addLinks(): this {
    return this;
  }

  end(endTime?: TimeInput): void {
    const notes = this[NOTES];
    if (!notes?.isRecording()) return;
    const { startTime, startedAt } = notes;
    const isTimedByCaller = startTime !== undefined || endTime !== undefined;
    const elapsed = performance.now() - startedAt;
    const ms = isTimedByCaller ? toMs(endTime ?? Date.now()) - toMs(startTime ?? Date.now() - elapsed) : elapsed;
    notes.duration = ms > 0 ? [Math.floor(ms / 1000), Math.round((ms % 1000) * 1e6)] : NO_TIME;
    this[NOTES] = notes[NOTES] = undefined;
    notes.processor.onEnd(notes);
  }
}

/** To our processor it is a span like any other, which records until it ends. */
class Notes extends StandIn implements EndedSpan {
  name: string;
  readonly kind: SpanKind;
  events = NO_EVENTS;
  readonly parentSpanContext: SpanContext | undefined;
  readonly instrumentationScope: { name: string };
  readonly startTime: SpanOptions['startTime'];
  readonly startedAt = performance.now();
  status = UNSET;
  duration = NO_TIME;
  private readonly merged: Attributes;
  /** Nobody reads the attributes of most spans, and a list is far cheaper to add to than an object. */
  private latest: Note | undefined;
  private room = MAX_NOTES;

  constructor(
    { span, name, options, parent, scope }: DroppedSpan,
    readonly processor: SpanHandler,
  ) {
    super(span.spanContext());
    this.name = name;
    this.kind = options?.kind ?? SpanKind.INTERNAL;
    this.merged = { ...options?.attributes };
    this.parentSpanContext = parent?.spanId === INVALID_SPANID ? undefined : parent;
    this.instrumentationScope = scope;
    this.startTime = options?.startTime;
  }

  get attributes(): Attributes {
    this.merge(this.latest);
    this.latest = undefined;
    return this.merged;
  }

  note(name: string, value: AttributeValue): void {
    if (this.room-- > 0) this.latest = { name, value, earlier: this.latest };
    else if (name in this.attributes || Object.keys(this.merged).length < MAX_NOTES) this.merged[name] = value;
  }

  private merge(note: Note | undefined): void {
    if (!note) return;
    this.merge(note.earlier);
    this.merged[note.name] = note.value;
  }

  override isRecording(): boolean {
    return this[NOTES] !== undefined;
  }
}

/** A number from before this process began is one of `performance.now()`. */
function toMs(time: TimeInput): number {
  if (Array.isArray(time)) return 1000 * time[0] + time[1] / 1e6;
  return typeof time === 'number' && time <= performance.now() ? Date.now() - performance.now() + time : Number(time);
}

/** Shows a processor the start of a span that was dropped, and gives the span that the app is to have in its place. */
export function standInFor(dropped: DroppedSpan, processor: SpanHandler | undefined): Span {
  if (!processor) return dropped.span;
  const notes = new Notes(dropped, processor);
  // Most spans are only a step of their parent's request, and that is all that the processor would find.
  const parent = notes.kind === SpanKind.INTERNAL ? trace.getSpan(dropped.context) : undefined;
  if (parent && requests.find(parent)?.span.isRecording()) requests.share(parent, notes);
  else processor.onStart(notes, dropped.context);
  const standIn = new StandIn(notes.spanContext(), notes);
  requests.share(notes, standIn);
  return standIn;
}
