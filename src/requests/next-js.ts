// Next.js serves a request in two passes if the app has a `proxy.js`. It ends a SERVER span for the proxy, and may then
// start another for the route, with the first as its remote parent. Both are one request.
import type { EndedSpan } from '../options/types.js';
import type { Exchange, OnClose } from '../sdks/node-http.js';
import { perProcess } from '../support/shared-state.js';
import { type Request, requests, type RequestSpan, secondsOf } from './request.js';

/** The proxy runs soon after its request has arrived, so the latest are enough. */
const MAX_EXCHANGES = 1000;

/** Ends a request's measurement, given how long it took. */
export type Finish = (seconds: number) => void;

/** A request whose proxy has run. If no route follows, as for a redirect or a static file, it ends with its response. */
interface Passage {
  request: Request;
  hasRoute?: boolean;
  /** One for each processor, once the proxy's span has ended. */
  finishes: Finish[];
  /** When that span began, by `performance.now()`. */
  startedAt?: number;
}

const shared = /* @__PURE__ */ perProcess('next-js', () => ({
  /** The HTTP requests whose responses are open, and the id of the proxy's span once that is found to be theirs. */
  exchanges: new Map<Exchange, { spanId: string }>(),
  /** By that id. Each goes when its response closes. */
  passages: new Map<string, Passage>(),
  secondsBeforeRoute: new WeakMap<Request, number>(),
}));

const secondsSince = (startedAt: number): number => (performance.now() - startedAt) / 1000;

/** All that the rest of the package knows of Next.js's two passes. */
export const nextJs = {
  onExchange(exchange: Exchange): OnClose {
    const { exchanges, passages } = shared();
    const claim = { spanId: '' };
    exchanges.set(exchange, claim);
    if (exchanges.size > MAX_EXCHANGES) exchanges.delete(exchanges.keys().next().value as Exchange);
    return (response) => {
      exchanges.delete(exchange);
      const passage = passages.get(claim.spanId);
      if (!passage) return;
      passages.delete(claim.spanId);
      passage.request.response = response;
      for (const finish of passage.finishes) finish(secondsSince(passage.startedAt ?? 0));
    };
  },

  /** The request that a starting span goes on with, if it is the span of a route behind a proxy. */
  onStart(span: RequestSpan): Request | undefined {
    const parent = span.parentSpanContext;
    const passage = parent?.isRemote ? shared().passages.get(parent.spanId) : undefined;
    // The route may call this server again, and pass its headers on.
    if (!passage || passage.hasRoute) return undefined;
    passage.hasRoute = true;
    const { request, finishes, startedAt = 0 } = passage;
    // Under the HTTP instrumentation, its span is the request, and spans both passes.
    if (finishes.splice(0).length > 0) {
      request.moveTo(span);
      shared().secondsBeforeRoute.set(request, secondsSince(startedAt));
    }
    requests.set(span, request);
    return request;
  },

  /** @param finish is given if the span is the request's own. It is called now, unless that span is a proxy's. */
  onEnd(span: EndedSpan & Pick<RequestSpan, 'parentSpanContext'>, request: Request, finish: Finish | undefined): void {
    const { exchanges, passages, secondsBeforeRoute } = shared();
    // The scope first, since an unsampled span's attributes are put together only when they are read.
    const isProxy =
      span.instrumentationScope?.name === 'next.js' && span.attributes['next.span_type'] === 'Middleware.execute';
    const spanId = isProxy && span.parentSpanContext?.spanId;
    // Next.js writes the proxy's span into the request's headers. If the response is in another process, none has it.
    const found =
      spanId && [...exchanges].find(([{ request }]) => String(request.headers.traceparent).includes(spanId));
    if (found) {
      exchanges.delete(found[0]);
      found[1].spanId = spanId;
      passages.set(spanId, { request, finishes: [] });
    }
    if (!finish) return;
    const passage = passages.get(request.span.spanContext().spanId);
    if (!passage) return finish(secondsOf(span) + (secondsBeforeRoute.get(request) ?? 0));
    passage.startedAt = performance.now() - 1000 * secondsOf(span);
    passage.finishes.push(finish);
  },
};
