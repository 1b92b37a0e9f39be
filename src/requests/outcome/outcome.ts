// How a request ended. To support another stack, add a row to one of the tables, and a test.
import { SpanStatusCode } from '@opentelemetry/api';
import { toLabel } from '../../limits/label-limits.js';
import { ABORTED, ERROR_TYPE, OTHER } from '../../names.js';
import type { EndedSpan } from '../../options/types.js';
import type { ClosedResponse } from '../../sdks/node-http.js';
import type { Label } from '../../support/attributes.js';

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

/** The first rule that has an answer decides. */
const RULES: Record<string, Rule> = {
  'ERROR status': ({ span }) => (span.status.code === SpanStatusCode.ERROR ? typeOf(span) : undefined),
  // The HTTP instrumentation ends an aborted request's span as if it had been answered with 200.
  HTTP: ({ response }) => (response && !response.wasComplete && !response.wasLeftByReader ? ABORTED : undefined),
  'a failed span': ({ span, hasFailedSpan }) => (hasFailedSpan ? typeOf(span) : undefined),
};

/** The request's `error.type`, which is `undefined` if it succeeded. */
export function errorTypeOf(ending: Ending): Label {
  for (const rule of Object.values(RULES)) {
    const errorType = rule(ending);
    if (errorType !== undefined) return errorType;
  }
  return undefined;
}

function typeOf({ attributes }: EndedSpan): Label {
  return toLabel(attributes[ERROR_TYPE]) || OTHER;
}
