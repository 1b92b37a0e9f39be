import type { AttributeValue, Context } from '@opentelemetry/api';
import { ERROR, FAILED_KEYS } from '../../names.js';
import type { FlagLogRecordProcessorOptions } from '../../options/types.js';
import { LOG_PROCESSOR_RULES, validate } from '../../options/validate.js';
import { activeContext } from '../../sdks/otel-context.js';
import { SCOPE } from '../../sdks/otel-providers.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import { Guard } from '../../support/guard.js';
import { INNER } from '../../support/inner.js';
import { failedKeys } from '../flags.js';
import { flagsIn } from '../get-request-flags.js';
import { LISTED, listedSettings, ProviderSettings, type Settings } from './settings.js';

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
  /** @internal */
  readonly [INNER]: () => Settings | undefined;

  constructor(options?: FlagLogRecordProcessorOptions);
  /** @internal For the one that the option `requests` adds to a logger provider. */
  constructor(options: undefined, provider: ProviderSettings);
  constructor(options: FlagLogRecordProcessorOptions = {}, provider?: unknown) {
    const settings = { rank: LISTED, options: validate(OWNER, options, LOG_PROCESSOR_RULES), guard: new Guard(OWNER) };
    listedSettings.set(this, settings);
    this[INNER] = provider instanceof ProviderSettings ? () => provider.ofAddedProcessor() : () => settings;
  }

  onEmit(logRecord: EmittedLogRecord, emittedIn?: Context): void {
    const settings = this[INNER]();
    settings?.guard.attempt('setting the flags', diagLogger, () => {
      const { minSeverity = ERROR } = settings.options;
      const isWanted = (logRecord.severityNumber ?? 0) >= minSeverity && logRecord.instrumentationScope.name !== SCOPE;
      if (isWanted) setFlags(logRecord, emittedIn ?? activeContext());
    });
  }

  /** A logger is on if any processor wants its records. This one only adds to those that another wants. */
  enabled(): boolean {
    return false;
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}
}

function setFlags(logRecord: EmittedLogRecord, context: Context): void {
  const flags = flagsIn(context);
  const add = (name: string, value: AttributeValue | undefined): void => {
    if (value !== undefined && !(name in logRecord.attributes)) logRecord.setAttribute(name, value);
  };
  for (const { name, result } of flags) add(name, result);
  if (flags.some(({ failed }) => failed)) add(FAILED_KEYS, failedKeys(flags));
}
