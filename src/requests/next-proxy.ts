// Next.js serves a request in two passes if the app has a `proxy.js`. It ends a SERVER span for the proxy, and may then
// start another for the route, with the first as its remote parent. Both are one request.
import type { EndedSpan } from '../options/types.js';
import type { ClosedResponse, Exchange } from '../sdks/node-http.js';
import { perProcess } from '../support/shared-state.js';
import { type Request, requests, type RequestSpan } from './request.js';

/** The proxy runs soon after its request has arrived, so the latest are enough. */
const MAX_EXCHANGES = 1000;

/** A request whose proxy has run. If no route follows, as for a redirect or a static file, it ends with its response. */
interface Passage {
  request: Request;
  hasRoute?: boolean;
  /** What each processor would do at the end of the proxy's span. */
  finishes: (() => void)[];
  /** When that span began, by `performance.now()`, and how many seconds it took. */
  proxy?: { startedAt: number; seconds: number };
}

const shared = /* @__PURE__ */ perProcess('next-proxy', () => ({
  /** The HTTP requests whose responses are open, until a proxy's span is found to be theirs. */
  unclaimed: new Set<Exchange>(),
  claimed: new WeakMap<Exchange, string>(),
  /** By the id of the proxy's span. Each goes when its response closes. */
  passages: new Map<string, Passage>(),
}));

export function noteExchange(exchange: Exchange): void {
  const { unclaimed } = shared();
  unclaimed.add(exchange);
  if (unclaimed.size > MAX_EXCHANGES) unclaimed.delete(unclaimed.values().next().value as Exchange);
}

/** Is told of each span as it ends. Where the response is not in this process, the proxy's span is all that there is. */
export function noteProxy(span: EndedSpan & Pick<RequestSpan, 'parentSpanContext'>, request: Request): void {
  const spanId = span.attributes['next.span_type'] === 'Middleware.execute' && span.parentSpanContext?.spanId;
  if (!spanId) return;
  const { unclaimed, claimed, passages } = shared();
  // Next.js writes the proxy's span into the request's headers.
  const exchange = [...unclaimed].find(({ request }) => String(request.headers.traceparent).includes(spanId));
  if (!exchange) return;
  unclaimed.delete(exchange);
  claimed.set(exchange, spanId);
  passages.set(spanId, { request, finishes: [] });
}

/** Calls `finish` for a request whose span has ended: now, unless that span is a proxy's. */
export function whenAnswered(request: Request, { duration }: EndedSpan, finish: () => void): void {
  const passage = shared().passages.get(request.span.spanContext().spanId);
  if (!passage) return finish();
  const seconds = duration[0] + duration[1] / 1e9;
  passage.proxy = { startedAt: performance.now() - seconds * 1000, seconds };
  passage.finishes.push(finish);
}

/** The request that a starting span goes on with, if it is the span of a route behind a proxy. */
export function requestBehindProxy(span: RequestSpan): Request | undefined {
  const parent = span.parentSpanContext;
  const passage = parent?.isRemote ? shared().passages.get(parent.spanId) : undefined;
  // The route may call this server again, and pass its headers on.
  if (!passage || passage.hasRoute) return undefined;
  passage.hasRoute = true;
  const { request, proxy } = passage;
  // Under the HTTP instrumentation, its span is the request, and spans both passes.
  if (proxy && passage.finishes.splice(0).length > 0) {
    request.moveTo(span);
    request.secondsOutsideSpan = (performance.now() - proxy.startedAt) / 1000;
  }
  requests.set(span, request);
  return request;
}

export function closeExchange(exchange: Exchange, response: ClosedResponse): void {
  const { unclaimed, claimed, passages } = shared();
  unclaimed.delete(exchange);
  const spanId = claimed.get(exchange) ?? '';
  const passage = passages.get(spanId);
  if (!passage) return;
  passages.delete(spanId);
  const { request, proxy, finishes } = passage;
  request.response = response;
  if (!proxy || finishes.length === 0) return;
  request.secondsOutsideSpan = (performance.now() - proxy.startedAt) / 1000 - proxy.seconds;
  for (const finish of finishes) finish();
}
