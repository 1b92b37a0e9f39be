import { type Context, type Span, type SpanContext, SpanKind, trace } from '@opentelemetry/api';
import { DEFAULT, MIXED, REDACTED } from '../names.js';
import type { EndedSpan } from '../options/types.js';
import type { ClosedResponse } from '../sdks/node-http.js';
import { activeContext, httpServerSpanIn } from '../sdks/otel-context.js';
import { SCOPE } from '../sdks/otel-providers.js';
import { isUnsampled } from '../support/inner.js';
import { perSpan } from '../support/shared-state.js';
import { type Flag, type FlagLimit, type SpanFlags, spanFlags } from './flags.js';
import type { ProviderSettings } from './processors/settings.js';

/** An SDK's span says more of itself than the API's does, if it is recorded. */
export type RequestSpan = Span & {
  readonly kind?: SpanKind;
  readonly parentSpanContext?: SpanContext;
  readonly instrumentationScope?: { readonly name: string };
};

/** One request, from its start to its end, as one span processor measures it. */
export interface Measurement {
  /** Is told of each flag that is new to the request, or whose variant has changed. */
  noteFlag(flag: Flag, isNew: boolean): void;
  /** Is told of each span of the request as it ends. */
  noteSpan(span: EndedSpan): void;
  noteAmount(name: string, amount: unknown): void;
  finish(span: EndedSpan, seconds: number): void;
}

/** One unit of work, such as an HTTP request, a message or a job, and the flags that it has seen. */
export class Request {
  flags: SpanFlags;
  /** What the request metrics measure, by key. The limit on keys bounds it, and `maxFlagsPerSpan` does not. */
  readonly measured = new Map<string, Flag>();
  /** One for each span processor that is measuring it, by that processor. */
  readonly measurements = new Map<object, Measurement>();
  /** The record of its tracer provider, if the option `requests` has added a processor to that. */
  provider: ProviderSettings | undefined;
  /** False for a span that only stands in as a request, since no processor saw it start. */
  wasSeenToStart = false;
  /** Its HTTP response, once that has closed. */
  response: ClosedResponse | undefined;
  /** The keys in `measured` that it has not read itself. */
  private presetKeys: Set<string> | undefined;

  constructor(public span: RequestSpan) {
    this.flags = spanFlags.of(span);
  }

  /** Makes another span its own, which begins with the flags so far. */
  moveTo(span: RequestSpan): void {
    const flags = this.flags.read();
    this.span = span;
    this.flags = spanFlags.of(span);
    for (const flag of flags) this.flags.preset(flag);
  }

  /** Gives it a flag to begin with, which a result of its own replaces. */
  preset(flag: Flag): void {
    this.flags.preset(flag);
    this.measure(flag);
    (this.presetKeys ??= new Set()).add(flag.key);
  }

  add(flag: Flag, limit: FlagLimit): void {
    this.flags.set(flag, limit);
    this.measure(flag, this.presetKeys?.delete(flag.key));
  }

  private measure(flag: Flag, replaces = false): void {
    const earlier = this.measured.get(flag.key);
    const combined = earlier && !replaces ? combine(earlier, flag) : flag;
    if (combined === earlier) return;
    this.measured.set(flag.key, combined);
    for (const measurement of this.measurements.values()) measurement.noteFlag(combined, !earlier);
  }

  /** Whether this is its span, or a `Proxy` of that. */
  isOf(span: object): boolean {
    return span === this.span || spanFlags.find(span) === this.flags;
  }

  /** Whether the span is the whole request. One that began before the processor was added may be just a step of it. */
  endsWith(span: object): boolean {
    if (!this.isOf(span)) return false;
    const parent = this.span.parentSpanContext;
    return this.wasSeenToStart || !parent || parent.isRemote === true || isIncoming(this.span);
  }
}

export const secondsOf = ({ duration }: EndedSpan): number => duration[0] + duration[1] / 1e9;

export function isIncoming({ kind }: RequestSpan): boolean {
  return kind === SpanKind.SERVER || kind === SpanKind.CONSUMER;
}

/** A request that got two variants of a flag counts for neither. */
function combine(earlier: Flag, later: Flag): Flag {
  if (earlier.variant === later.variant || earlier.variant === MIXED) return earlier;
  // Two hooks can show one result differently, and it may be one caller's default and not another's. That is no second
  // variant, and the label that says more names it.
  const isOneValue = earlier.rawResult !== undefined && (earlier.variant === DEFAULT || later.variant === DEFAULT);
  const isOneResult = (earlier.hook !== later.hook || isOneValue) && earlier.rawResult === later.rawResult;
  if (!isOneResult) return { ...later, variant: MIXED };
  return ([undefined, REDACTED, DEFAULT] as unknown[]).includes(earlier.variant) && later.variant ? later : earlier;
}

/** The request of each span that `FlagSpanProcessor` has seen start, and of each span that has stood in as a request. */
export const requests = /* @__PURE__ */ perSpan('request', (span) => new Request(span));

/** The span that the processor assigned, else the HTTP instrumentation's server span, else the active span. */
function requestSpanIn(context: Context, active: Span): Span {
  const known = requests.find(active);
  if (known) return known.span;
  const server = httpServerSpanIn(context);
  return server?.spanContext().traceId === active.spanContext().traceId ? server : active;
}

/** Outside a span there is none. */
export function requestIn(context: Context): Request | undefined {
  const active = trace.getSpan(context);
  return active && (requests.find(active) ?? requests.of(requestSpanIn(context, active)));
}

/** The request of the parent of a span that is starting, if that parent is in this process. */
export function outerRequest(span: Span, parentContext: Context): Request | undefined {
  const parent = trace.getSpanContext(parentContext);
  const isLocalRoot = !parent || parent.isRemote || parent.traceId !== span.spanContext().traceId;
  return isLocalRoot ? undefined : requestIn(parentContext);
}

/** Gives a span that is starting its request, which is `outer` or a new one, and returns that. */
export function assignRequest(span: RequestSpan, outer: Request | undefined): Request | undefined {
  if (outer && !startsRequestWithin(outer, span)) {
    requests.set(span, outer);
    return outer;
  }
  // An evaluation's own span is no unit of the app's work.
  if (span.instrumentationScope?.name === SCOPE) return undefined;
  const request = requests.of(span);
  request.wasSeenToStart = true;
  return request;
}

function startsRequestWithin(outer: Request, { kind }: RequestSpan): boolean {
  // A timer or a listener keeps the context of the request that made it, long after that has ended.
  if (!outer.span.isRecording()) return true;
  // A framework may open a second SERVER span under the HTTP instrumentation's, for the same request.
  return kind === SpanKind.CONSUMER || (kind === SpanKind.SERVER && outer.span.kind !== SpanKind.SERVER);
}

/** The active span. If that was dropped, or has ended as a middleware's does when it does not wait, the request's. */
export function spanForEvents(): Span | undefined {
  const context = activeContext();
  const active = trace.getSpan(context);
  if (!active || active.isRecording()) return active;
  const span = requestSpanIn(context, active);
  return span.isRecording() && !isUnsampled(span) ? span : undefined;
}
