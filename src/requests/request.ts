import { type Context, type Span, SpanKind, trace } from '@opentelemetry/api';
import { perSpan } from '../support/shared-state.js';
import { activeContext } from '../support/registered.js';

/** Where the HTTP instrumentation keeps its server span. */
const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA');

/** The request of each span that `FlagSpanProcessor` has seen start. */
const requests = /* @__PURE__ */ perSpan('request', (span) => span);

/** The span that stands for the whole unit of work in a context. */
export function requestIn(current: Context): Span | undefined {
  const active = trace.getSpan(current);
  if (!active) return undefined;
  const known = requests.find(active);
  if (known) return known;
  const server = (current.getValue(RPC_METADATA) as { span?: Span } | undefined)?.span;
  return server?.spanContext().traceId === active.spanContext().traceId ? server : active;
}

/** A span is part of its parent's request, unless it is a local root or takes a message, which is a unit of its own. */
export function assignRequest(span: Span, kind: SpanKind, parentContext: Context): void {
  const parent = trace.getSpanContext(parentContext);
  const isPart = kind !== SpanKind.CONSUMER && !parent?.isRemote && parent?.traceId === span.spanContext().traceId;
  const outer = isPart ? requestIn(parentContext) : undefined;
  requests.set(span, (outer && requests.find(outer)) ?? span);
}

export function isRequest(span: object): boolean {
  return requests.find(span) === span;
}

/** The active span. If that has ended, as a middleware's does when it does not wait, the request's. */
export function spanForEvents(): Span | undefined {
  const current = activeContext();
  const active = trace.getSpan(current);
  if (!active || active.isRecording()) return active;
  const request = requestIn(current);
  return request?.isRecording() ? request : undefined;
}
