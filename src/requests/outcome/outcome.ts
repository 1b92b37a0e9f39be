// How a request ended. To support another stack, add a row to one of the tables, and a test.
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { toLabel } from '../../limits/label-limits.js';
import { ABORTED, ERROR_TYPE, OTHER } from '../../names.js';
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
}

/** Gives the type of the failure, or `undefined` to leave the request to the next rule. */
type Rule = (ending: Ending) => Label;

/** The first rule that finds a failure decides its type. */
const FAILURES: Record<string, Rule> = {
  gRPC({ span }) {
    const status = grpcStatusOf(span);
    return status && SERVER_FAULTS.includes(status) ? typeOf(span, status) : undefined;
  },
  'ERROR status'({ span }) {
    if (span.status.code !== SpanStatusCode.ERROR) return undefined;
    // The gRPC instrumentation also gives it to the caller's own mistakes.
    return (grpcStatusOf(span) ?? 'OK') === 'OK' ? typeOf(span) : undefined;
  },
  // The HTTP instrumentation ends an aborted request's span as if it had been answered with 200.
  HTTP: ({ response }) => (response && !response.wasComplete && !response.wasLeftByReader ? ABORTED : undefined),
  // The span of a `proxy.js` ends before the response, and has the status code 200 whatever that is.
  'Next.js': ({ span, response }) =>
    response && response.status >= 500 && 'next.span_type' in span.attributes ? String(response.status) : undefined,
  'a failed span': ({ span, hasFailedSpan }) => (hasFailedSpan ? typeOf(span) : undefined),
};

/** How a span shows that its request has failed, where the request's own status does not. A user's `isError` replaces these. */
const FAILED_SPANS: Record<string, (span: EndedSpan) => boolean> = {
  GraphQL: ({ status, attributes }) => status.code === SpanStatusCode.ERROR && 'graphql.field.name' in attributes,
  // Not the `exception` event, which a broken flag adds too.
  BullMQ: ({ kind, events }) => kind === SpanKind.CONSUMER && events.some(({ name }) => name === 'job failed'),
};

const rules = /* @__PURE__ */ Object.values(FAILURES);
const signs = /* @__PURE__ */ Object.values(FAILED_SPANS);

/** The request's `error.type`, which is `undefined` if it succeeded. */
export function errorTypeOf(ending: Ending): Label {
  for (const rule of rules) {
    const errorType = rule(ending);
    if (errorType !== undefined) return errorType;
  }
  return undefined;
}

export function isFailedSpan(span: EndedSpan): boolean {
  return signs.some((isShownBy) => isShownBy(span));
}

function typeOf({ attributes }: EndedSpan, otherwise: string = OTHER): Label {
  return toLabel(attributes[ERROR_TYPE]) || otherwise;
}
