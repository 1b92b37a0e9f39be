// How a request ended. To support another stack, add a row to one of the tables, and a test.
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { toLabel } from '../../limits/label-limits.js';
import { ABORTED, ERROR_TYPE, OTHER, type OutcomeName } from '../../names.js';
import type { EndedSpan } from '../../options/types.js';
import type { ClosedResponse } from '../../sdks/node-http.js';
import type { Label } from '../../support/attributes.js';
import { grpcStatusOf, SERVER_FAULTS } from './grpc.js';

/** All that is known of a request when it ends. */
export interface Ending {
  /** The request's own span. */
  span: EndedSpan;
  /** Its HTTP response, if that has closed. */
  response: ClosedResponse | undefined;
  /** Whether one of its spans has marked it as failed. */
  hasFailedSpan: boolean;
  hasFailedCall: boolean;
}

export interface Outcome {
  name: OutcomeName;
  /** Set if, and only if, the request failed. */
  errorType?: Label;
}

/** The first row that gives an outcome decides. With none, the request is `ok`. */
const OUTCOMES: Record<string, (ending: Ending) => Outcome | false> = {
  gRPC({ span }) {
    const status = servedStatusOf(span);
    return SERVER_FAULTS.includes(status) && failed(span, status);
  },
  // The gRPC instrumentation also gives it to the caller's own mistakes.
  'ERROR status': ({ span }) => isError(span) && servedStatusOf(span) === 'OK' && failed(span),
  // The HTTP instrumentation ends an aborted request's span as if it had been answered with 200.
  HTTP: ({ response }) => response?.wasComplete === false && !response.wasLeftByReader && failedAs(ABORTED),
  // The span of a `proxy.js` ends before the response, and has the status code 200 whatever that is.
  'Next.js': ({ span, response }) =>
    response !== undefined &&
    response.status >= 500 &&
    'next.span_type' in span.attributes &&
    failedAs(String(response.status)),
  'a failed span': ({ span, hasFailedSpan }) => hasFailedSpan && failed(span),
  rejected: ({ span, response }) => blamesCaller(span, response?.status) && { name: 'rejected' },
  degraded: ({ hasFailedCall }) => hasFailedCall && { name: 'degraded' },
};

/** How a span shows that its request has failed, where the request's own status does not. A user's `isError` replaces these. */
const FAILED_SPANS: Record<string, (span: EndedSpan) => boolean> = {
  GraphQL: (span) => isError(span) && 'graphql.field.name' in span.attributes,
  // Not the `exception` event, which a broken flag adds too.
  BullMQ: ({ kind, events }) => kind === SpanKind.CONSUMER && events.some(({ name }) => name === 'job failed'),
};

/** These blame the caller too, but it has done nothing wrong, and goes without its answer. */
const OUT_OF_TIME_OR_QUOTA = [408, 429, 'RESOURCE_EXHAUSTED'];

const rows = /* @__PURE__ */ Object.values(OUTCOMES);
const signs = /* @__PURE__ */ Object.values(FAILED_SPANS);

export function outcomeOf(ending: Ending): Outcome {
  for (const row of rows) {
    const outcome = row(ending);
    if (outcome) return outcome;
  }
  return { name: 'ok' };
}

export function isFailedSpan(span: EndedSpan): boolean {
  return signs.some((isShownBy) => isShownBy(span));
}

/** A call that is only rejected, such as a look-up that finds nothing, has ERROR status too. */
export function isFailedCall(span: EndedSpan): boolean {
  if ((span.kind !== SpanKind.CLIENT && span.kind !== SpanKind.PRODUCER) || !isError(span)) return false;
  return !blamesCaller(span) || OUT_OF_TIME_OR_QUOTA.includes(grpcStatusOf(span) ?? httpStatusOf(span));
}

function isError({ status }: EndedSpan): boolean {
  return status.code === SpanStatusCode.ERROR;
}

function servedStatusOf(span: EndedSpan): string {
  return (span.kind === SpanKind.SERVER && grpcStatusOf(span)) || 'OK';
}

function httpStatusOf({ attributes }: EndedSpan): number {
  return Number(attributes['http.response.status_code'] ?? attributes['http.status_code'] ?? 0);
}

function blamesCaller(span: EndedSpan, http = httpStatusOf(span)): boolean {
  const grpc = grpcStatusOf(span) ?? 'OK';
  return (http >= 400 && http < 500) || (grpc !== 'OK' && !SERVER_FAULTS.includes(grpc));
}

function failed({ attributes }: EndedSpan, otherwise: string = OTHER): Outcome {
  return failedAs(toLabel(attributes[ERROR_TYPE]) || otherwise);
}

function failedAs(errorType: Label): Outcome {
  return { name: 'failed', errorType };
}
