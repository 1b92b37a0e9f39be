import type { TelemetryRecord } from '../options.js';
import { DOMAIN, ERROR_MESSAGE, ERROR_TYPE, FLAGS_CHANGED, PROVIDER, PROVIDER_EVENT } from './names.js';
import { maskedText, type Privacy } from './privacy.js';
import { MAX_TEXT_LENGTH, toCode, toText } from './text.js';
import { toAttributes } from './values.js';

/** What an event handler is given. Providers fill it in, so nothing in it is certain. */
export type ProviderEventDetails = Record<string, unknown>;

/** The record of a provider event, such as `ready`. */
export function buildProviderEvent(privacy: Privacy, event: string, details: ProviderEventDetails): TelemetryRecord {
  const troubled = event === 'error' || event === 'stale';
  const errorType = troubled ? toCode(details.errorCode) : undefined;
  const attributes = toAttributes(
    {
      [PROVIDER]: toText(details.providerName),
      [PROVIDER_EVENT]: event,
      [DOMAIN]: toText(details.domain),
      [FLAGS_CHANGED]: details.flagsChanged,
      [ERROR_TYPE]: errorType,
    },
    MAX_TEXT_LENGTH,
  );
  if (troubled && !privacy.withholdsErrorText(errorType ?? 'general')) {
    const message = maskedText(details.message, privacy.secrets(attributes));
    if (message !== undefined) attributes[ERROR_MESSAGE] = message;
  }
  return { name: 'feature_flag.provider', attributes: privacy.allowed(attributes) };
}
