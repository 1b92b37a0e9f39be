import type { Attributes, Context } from '@opentelemetry/api';
import * as names from '../../names.js';
import type { TelemetryRecord } from '../../options/types.js';
import { cut } from '../../support/text.js';

const MAX_PART_LENGTH = 100;

/** What a logger's `emit` and `enabled` take. */
export interface LogRecord {
  eventName: string;
  severityNumber: number;
  attributes: Attributes;
  body: unknown;
  context: Context;
}

/** A record as a log event, tied to the trace in `context`. */
export function toLogRecord(record: TelemetryRecord, severityNumber: number, context: Context): LogRecord {
  return { eventName: record.name, severityNumber, attributes: record.attributes, body: lineOf(record), context };
}

/** Log stores show the body, such as `checkout-page: new`. It quotes only the finished record, so it can leak nothing. */
function lineOf({ name, attributes }: TelemetryRecord): string {
  const topic =
    attributes[names.KEY] ??
    attributes[names.TRACKING_NAME] ??
    (attributes[names.PROVIDER_EVENT] && attributes[names.PROVIDER]) ??
    name;
  const outcome =
    attributes[names.PROVIDER_EVENT] ??
    attributes[names.ERROR_TYPE] ??
    attributes[names.VARIANT] ??
    attributes[names.VARIANT_1_16] ??
    attributes[names.VALUE] ??
    attributes[names.TRACKING_VALUE] ??
    attributes[names.EXCEPTION_MESSAGE] ??
    attributes[names.EXCEPTION_TYPE];
  return outcome === undefined ? part(topic) : `${part(topic)}: ${part(outcome)}`;
}

function part(value: unknown): string {
  const text = cut(String(value), MAX_PART_LENGTH);
  return text.includes('\n') || text.includes('\r') ? text.replace(/[\r\n]+/g, ' ') : text;
}
