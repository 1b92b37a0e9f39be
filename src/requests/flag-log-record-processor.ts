import type { AttributeValue, Context } from '@opentelemetry/api';
import { FAILED_KEYS } from '../names.js';
import type { FlagLogRecordProcessorOptions } from '../options/types.js';
import { LOG_PROCESSOR_RULES, validate } from '../options/validate.js';
import { ERROR } from '../sdks/severity.js';
import { Guard } from '../support/guard.js';
import { SCOPE } from '../sdks/opentelemetry.js';
import { activeContext, diagLogger } from '../sdks/registered.js';
import { failedKeys } from './flags.js';
import { flagsIn } from './get-request-flags.js';
import { ownProcessors } from './own-processors.js';

const OWNER = 'FlagLogRecordProcessor';

/** What the processor uses of an SDK's log record. It is spelled out so that no SDK has to be installed. */
interface EmittedLogRecord {
  readonly severityNumber?: number;
  readonly instrumentationScope: { readonly name: string };
  readonly attributes: Readonly<Record<string, unknown>>;
  setAttribute(name: string, value: AttributeValue): unknown;
}

/** Sets the request's flags on the app's error logs. List it before the processor that exports. It never throws. */
export class FlagLogRecordProcessor {
  readonly #guard = new Guard(OWNER);
  readonly #minSeverity: number;

  constructor(options: FlagLogRecordProcessorOptions = {}) {
    validate(OWNER, options, LOG_PROCESSOR_RULES);
    ownProcessors().set(this, options);
    this.#minSeverity = options.minSeverity ?? ERROR;
  }

  onEmit(logRecord: EmittedLogRecord, emittedIn?: Context): void {
    this.#guard.attempt('setting the flags', diagLogger, () => {
      if ((logRecord.severityNumber ?? 0) < this.#minSeverity || logRecord.instrumentationScope.name === SCOPE) return;
      const flags = flagsIn(emittedIn ?? activeContext());
      const add = (name: string, value: AttributeValue | undefined): void => {
        if (value !== undefined && !(name in logRecord.attributes)) logRecord.setAttribute(name, value);
      };
      for (const { name, result } of flags) add(name, result);
      if (flags.some(({ failed }) => failed)) add(FAILED_KEYS, failedKeys(flags));
    });
  }

  /** A logger is on if any processor wants its records. This one only adds to those that another wants. */
  enabled(): boolean {
    return false;
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}
}
