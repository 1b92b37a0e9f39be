import { type Span, SpanStatusCode } from '@opentelemetry/api';
import { ERROR_MESSAGE } from '../../names.js';
import type { TelemetryRecord } from '../../options/types.js';
import { type Convention, emittedName } from '../../record/conventions.js';

/** The message comes from the finished record, so that what was withheld there stays withheld. */
export function markFailed(span: Span, record: TelemetryRecord, convention: Convention): void {
  const name = emittedName(convention, ERROR_MESSAGE);
  const message = name === undefined ? undefined : record.attributes[name];
  span.setStatus(
    typeof message === 'string' ? { code: SpanStatusCode.ERROR, message } : { code: SpanStatusCode.ERROR },
  );
}
