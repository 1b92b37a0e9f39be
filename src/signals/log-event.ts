import type { EventHookOptions, TelemetryRecord } from '../options.js';
import type { Evaluation } from '../record/evaluation.js';
import { VALUE } from '../record/names.js';
import type { Policy } from '../record/policy.js';
import { Dedupe } from './dedupe.js';
import { type EventLogger, followLogger } from './providers.js';
import type { Signal } from './signal.js';

/** OpenTelemetry's severity numbers. */
export const INFO = 9;
export const WARN = 13;
export const ERROR = 17;

/** The SDK ties the log record to the active trace. */
export function emitLog(logger: EventLogger, { name, attributes }: TelemetryRecord, severityNumber: number): void {
  logger.emit({ eventName: name, severityNumber, attributes });
}

/** Emits each record as a log event. */
export function logEventSignal({ loggerProvider, dedupe }: EventHookOptions, policy: Policy): Signal {
  const currentLogger = followLogger(loggerProvider);
  const memory = dedupe ? new Dedupe(dedupe === true ? {} : dedupe, policy.maxValueLength) : undefined;
  const valueInBody = policy.convention.valueIn === 'body';

  function emit(logger: EventLogger, { record, exception }: Evaluation): true {
    if (exception) emitLog(logger, exception, WARN);
    if (valueInBody && VALUE in record.attributes) {
      const { [VALUE]: value, ...attributes } = record.attributes;
      logger.emit({ eventName: record.name, severityNumber: INFO, attributes, body: { value } });
    } else {
      emitLog(logger, record, INFO);
    }
    return true;
  }

  return {
    name: 'emitting the log event',
    finish(evaluation) {
      const logger = currentLogger();
      if (!logger) return;
      if (!memory) emit(logger, evaluation);
      // A record that the logger would discard, as in an unsampled trace, must not make the next one a repeat.
      else if (logger.enabled?.({}) !== false) memory.unlessRepeat(evaluation, () => emit(logger, evaluation));
    },
  };
}
