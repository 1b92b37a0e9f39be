import { type Context, type Span, type SpanContext, SpanKind, trace } from '@opentelemetry/api';
import { MIXED, REDACTED } from '../names.js';
import { httpServerSpanIn } from '../sdks/http-instrumentation.js';
import { activeContext } from '../sdks/registered.js';
import { perSpan } from '../support/shared-state.js';
import { serverApi } from '../sdks/openfeature.js';
import { type Flag, type SpanFlags, spanFlags } from './flags.js';
import { page } from './page.js';

/** An SDK's span says more of itself than the API's does, if it is recorded. */
export type RequestSpan = Span & { readonly kind?: SpanKind; readonly parentSpanContext?: SpanContext };

/** One unit of work, such as an HTTP request, a message or a job, and the flags that it has seen. */
export class Request {
  readonly flags: SpanFlags;
  /** What the histogram measures, by key. The limit on keys bounds it, and `maxFlagsPerSpan` does not. */
  readonly measured = new Map<string, Flag>();
  /** The last `FlagSpanProcessor` that saw one of its spans start. */
  measuredBy: object | undefined;
  /** False for a span that only stands in as a request, since no processor saw it start. */
  private wasSeenToStart = false;
  private mayBeOnPage: boolean;

  constructor(readonly span: RequestSpan) {
    this.flags = spanFlags.of(span);
    // A span that is not recorded, or that has a parent, may be part of a server's request without saying so.
    const isKnownRoot = span.kind !== undefined && !span.parentSpanContext;
    this.mayBeOnPage = !isIncoming(span) && (isKnownRoot || 'document' in globalThis);
  }

  /** Whether it shares its flags with the page. A server renders pages for many users, so its requests never do. */
  get isOnPage(): boolean {
    return this.mayBeOnPage && !serverApi();
  }

  /** `outer` is the request of its span's parent, if that is in this process. */
  start(outer: Request | undefined): void {
    if (this.wasSeenToStart) return;
    this.wasSeenToStart = true;
    if (outer) this.mayBeOnPage = outer.mayBeOnPage && !isIncoming(this.span);
    if (this.isOnPage) for (const flag of page().read()) this.add({ ...flag, inherited: true }, Infinity);
  }

  add(flag: Flag, limit: number): void {
    this.flags.set(flag, limit);
    const earlier = this.measured.get(flag.key);
    this.measured.set(flag.key, earlier ? combine(earlier, flag) : flag);
  }

  /** Whether the span is the whole request. One that began before the processor was added may be just a step of it. */
  endsWith(span: object): boolean {
    if (span !== this.span) return false;
    const parent = this.span.parentSpanContext;
    return this.wasSeenToStart || !parent || parent.isRemote === true || isIncoming(this.span);
  }
}

function isIncoming({ kind }: RequestSpan): boolean {
  return kind === SpanKind.SERVER || kind === SpanKind.CONSUMER;
}

/** A request that got two variants of a flag counts for neither. */
function combine(earlier: Flag, later: Flag): Flag {
  if (earlier.inherited && !later.inherited) return later;
  if (earlier.variant === later.variant || earlier.variant === MIXED) return earlier;
  // Two hooks can show one result differently. That is no second variant, and the hook that hides less names it.
  const isOneResult = earlier.hook !== later.hook && earlier.rawResult === later.rawResult;
  if (!isOneResult) return { ...later, variant: MIXED };
  return earlier.variant === undefined || earlier.variant === REDACTED ? later : earlier;
}

/** The request of each span that `FlagSpanProcessor` has seen start, and of each span that has stood in as a request. */
export const requests = /* @__PURE__ */ perSpan('request', (span) => new Request(span));

/**
 * A click's span ends when its handler returns, and so before a fetch that the handler started can fail. Such a call has
 * the page's flags too, and is measured as a request of its own if it outlasts the one that it is part of.
 */
const pageCalls = /* @__PURE__ */ perSpan('call', (span) => new Request(span));

/** The request that is over when this span ends, if any. `request` is the one that the span is part of. */
export function requestEndingWith(span: object, request: Request): Request | undefined {
  if (request.endsWith(span)) return request;
  return request.span.isRecording() ? undefined : pageCalls.find(span);
}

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

/** Gives a span that is starting its request, and returns that. */
export function assignRequest(span: RequestSpan, parentContext: Context): Request {
  const parent = trace.getSpanContext(parentContext);
  const isLocalRoot = !parent || parent.isRemote || parent.traceId !== span.spanContext().traceId;
  const outer = isLocalRoot ? undefined : requestIn(parentContext);
  if (outer && !startsRequestWithin(outer, span)) {
    requests.set(span, outer);
    if (span.kind === SpanKind.CLIENT && outer.isOnPage) pageCalls.of(span).start(outer);
    return outer;
  }
  const request = requests.of(span);
  request.start(outer);
  return request;
}

function startsRequestWithin(outer: Request, { kind }: RequestSpan): boolean {
  // A timer or a listener keeps the context of the request that made it, long after that has ended.
  if (!outer.span.isRecording()) return true;
  // A framework may open a second SERVER span under the HTTP instrumentation's, for the same request.
  return kind === SpanKind.CONSUMER || (kind === SpanKind.SERVER && outer.span.kind !== SpanKind.SERVER);
}

/** The active span. If that has ended, as a middleware's does when it does not wait, the request's. */
export function spanForEvents(): Span | undefined {
  const context = activeContext();
  const active = trace.getSpan(context);
  if (!active || active.isRecording()) return active;
  const span = requestSpanIn(context, active);
  return span.isRecording() ? span : undefined;
}
