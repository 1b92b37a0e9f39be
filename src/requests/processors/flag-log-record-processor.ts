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
import { listedSettings, type ProviderSettings, type Settings, settingsOf } from './settings.js';

const OWNER = 'FlagLogRecordProcessor';

/** What the processor uses of an SDK's log record. It is spelled out so that no SDK has to be installed. */
interface EmittedLogRecord {
  readonly severityNumber?: number;
  readonly instrumentationScope: { readonly name: string };
  readonly attributes: Readonly<Record<string, unknown>>;
  setAttribute(name: string, value: AttributeValue): unknown;
}

type OnEmit = (logRecord: EmittedLogRecord, emittedIn?: Context) => void;

/** Sets the request's flags on the app's error logs. List it before the processor that exports. It never throws. */
export class FlagLogRecordProcessor {
  /** @internal */
  readonly [INNER]: OnEmit;

  constructor(options: FlagLogRecordProcessorOptions = {}) {
    const settings = settingsOf('listed', validate(OWNER, options, LOG_PROCESSOR_RULES), new Guard(OWNER));
    listedSettings.set(this, settings);
    this[INNER] = handleLogs(() => settings);
  }

  onEmit(logRecord: EmittedLogRecord, emittedIn?: Context): void {
    this[INNER](logRecord, emittedIn);
  }

  /** A logger is on if any processor wants its records. This one only adds to those that another wants. */
  enabled(): boolean {
    return false;
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}
}

/** The processor that the option `requests` adds to a logger provider. */
export function addedLogProcessor(provider: ProviderSettings): object {
  const onEmit = handleLogs(() => provider.ofAddedProcessor());
  return { onEmit, enabled: () => false, async forceFlush() {}, async shutdown() {} };
}

function handleLogs(currentSettings: () => Settings | undefined): OnEmit {
  return (logRecord, emittedIn) => {
    const settings = currentSettings();
    settings?.guard.attempt('setting the flags', diagLogger, () => {
      const { minSeverity = ERROR } = settings.options;
      const isWanted = (logRecord.severityNumber ?? 0) >= minSeverity && logRecord.instrumentationScope.name !== SCOPE;
      if (isWanted) setFlags(logRecord, emittedIn ?? activeContext());
    });
  };
}

function setFlags(logRecord: EmittedLogRecord, context: Context): void {
  const flags = flagsIn(context);
  const add = (name: string, value: AttributeValue | undefined): void => {
    if (value !== undefined && !(name in logRecord.attributes)) logRecord.setAttribute(name, value);
  };
  for (const { name, result } of flags) add(name, result);
  if (flags.some(({ failed }) => failed)) add(FAILED_KEYS, failedKeys(flags));
}
