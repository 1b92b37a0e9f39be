// How a browser's requests share their flags with the page. A server's requests never do.
import type { HookContext } from '@openfeature/core';
import { SpanKind } from '@opentelemetry/api';
import { serverApi } from '../../sdks/openfeature.js';
import { perSpan } from '../../support/shared-state.js';
import type { Flag } from '../flags.js';
import { isIncoming, Request, type RequestSpan } from '../request.js';
import { page } from './page.js';

/** For the span of a request. One that is not recorded, or has a parent, may be part of a server's without saying so. */
const mayBeOnPage = /* @__PURE__ */ perSpan('on-page', (span: RequestSpan) => {
  const isKnownRoot = span.kind !== undefined && !span.parentSpanContext;
  return !isIncoming(span) && (isKnownRoot || 'document' in globalThis);
});

/**
 * A click's span ends when its handler returns, and so before a fetch that the handler started can fail. Such a call has
 * the page's flags too, and is measured as a request of its own if it outlasts the one that it is part of.
 */
const calls = /* @__PURE__ */ perSpan('call', (span) => new Request(span));

/** A process that has the server SDK renders pages for many users. */
export function isOnPage(request: Request): boolean {
  return !serverApi() && mayBeOnPage.of(request.span);
}

/** Gives the page a flag from the web SDK, unless a server's request has read it. */
export function addToPage(flag: Flag, hookContext: HookContext, request: Request | undefined, limit: number): void {
  if (!request || isOnPage(request)) page().add(flag, hookContext, limit);
}

/**
 * Gives the page's flags to a span that is starting, if it is a request or a call on the page.
 * @param outer the request of the span's parent, if that is in this process
 */
export function startOnPage(span: RequestSpan, request: Request, outer: Request | undefined): void {
  if (serverApi()) return;
  if (outer && outer !== request) mayBeOnPage.set(span, isOnPage(outer) && !isIncoming(span));
  if (!isOnPage(request) || (outer === request && span.kind !== SpanKind.CLIENT)) return;
  const heir = outer === request ? calls.of(span) : request;
  // Copies, so that the page does not take them for flags that the request has read itself.
  for (const flag of page().read()) heir.preset({ ...flag });
}

/** The span as a request of its own, if it is a call on the page that has outlasted the request that it was part of. */
export function outlastingCall(span: object, request: Request): Request | undefined {
  return request.span.isRecording() ? undefined : calls.find(span);
}

/** The page as it is now, with what the request has read itself. `undefined` for a server's request. */
export function flagsOnPage(request: Request | undefined): Flag[] | undefined {
  if (request && !isOnPage(request)) return undefined;
  // A timer or a listener keeps the context of a click long after that has ended, and its results may be stale by then.
  return page().read(request?.span.isRecording() ? request.flags.read() : []);
}
