import type { HookContext } from '@openfeature/core';
import type { Attributes } from '@opentelemetry/api';
import type { TelemetryRecord } from '../options.js';
import { mapAttributes, mutate } from './callbacks.js';
import { translate } from './conventions.js';
import {
  CONTEXT_ID,
  ERROR_MESSAGE,
  ERROR_TYPE,
  KEY,
  PROVIDER,
  REASON,
  SET_ID,
  VALUE,
  VARIANT,
  VERSION,
} from './names.js';
import { type Details, type Outcome, subjectOf } from './outcome.js';
import type { Policy } from './policy.js';
import { maskedText, redact, REDACTED } from './privacy.js';
import { toText } from './text.js';
import { toValue } from './values.js';

/** A record, and what the signals and the exception need to know of its making. */
export interface Built {
  record: TelemetryRecord;
  /** What `attributeMapper` returned. */
  mapped: Attributes | undefined;
  /** What error text must not quote; `undefined` if no error text may go out. */
  secrets: string[] | undefined;
}

/** Turns an evaluation into its record, applying the options in their documented order. */
export function buildRecord(policy: Policy, hookContext: HookContext, details: Details, outcome: Outcome): Built {
  const { privacy, convention } = policy;
  const subject = subjectOf(hookContext, details);
  const shown = privacy.redacts(hookContext.flagKey) ? redact(details) : details;
  const attributes = standardAttributes(policy, hookContext, shown, outcome, subject);
  const mapped = mapAttributes(policy, hookContext, shown);
  if (mapped) Object.assign(attributes, mapped);

  let secrets: string[] | undefined;
  if (outcome.errorType !== undefined && !privacy.withholdsErrorText(outcome.errorType, hookContext.flagKey)) {
    secrets = privacy.secrets(attributes, [subject, hookContext.context.targetingKey]);
    const message = maskedText(details.errorMessage, secrets);
    if (message !== undefined) attributes[ERROR_MESSAGE] ??= message;
  }

  const allowed = privacy.allowed(attributes);
  // Exclusion applies again, because an old convention moves the value under the variant's name.
  const spelled = policy.translates ? privacy.allowed(translate(convention, allowed)) : allowed;
  return { record: mutate(policy, hookContext, { name: convention.event, attributes: spelled }), mapped, secrets };
}

// Each name has a line of its own: a store under a fixed name is several times cheaper than one in a shared helper.
function standardAttributes(
  policy: Policy,
  { flagKey, providerMetadata, logger }: HookContext,
  details: Details,
  { reason, errorType }: Outcome,
  subject: string | undefined,
): Attributes {
  const { privacy } = policy;
  const attributes: Attributes = {};

  attributes[KEY] = toText(flagKey) ?? '';
  const provider = toText(providerMetadata.name);
  if (provider !== undefined) attributes[PROVIDER] = provider;
  const variant = toText(details.variant);
  if (variant !== undefined) attributes[VARIANT] = variant;
  if (!privacy.hidesValues && (variant === undefined || policy.valueBesideVariant)) {
    const value = details.value === REDACTED ? REDACTED : toValue(details.value, policy.maxValueLength);
    if (value !== undefined) attributes[VALUE] = value;
  }
  attributes[REASON] = reason;
  const contextId = privacy.contextId(subject, logger);
  if (contextId !== undefined) attributes[CONTEXT_ID] = contextId;
  const setId = toText(details.flagMetadata?.flagSetId);
  if (setId !== undefined) attributes[SET_ID] = setId;
  const version = toText(details.flagMetadata?.version);
  if (version !== undefined) attributes[VERSION] = version;
  if (errorType !== undefined) attributes[ERROR_TYPE] = errorType;
  return attributes;
}
