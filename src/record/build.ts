import type { HookContext } from '@openfeature/core';
import type { Attributes } from '@opentelemetry/api';
import type { TelemetryRecord } from '../options.js';
import { harmlessPart, mapAttributes, mutate } from './callbacks.js';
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
import { type Details, type Outcome, outcomeOf, subjectOf } from './outcome.js';
import type { Policy } from './policy.js';
import { maskedText, redact, REDACTED } from './privacy.js';
import { toText } from './text.js';
import { toValue } from './values.js';

/** A record, and what the signals and the exception need to know of its making. */
export interface Built {
  record: TelemetryRecord;
  /** The value is an object that has yet to be serialised. In an unsampled trace, nothing may ever ask for it. */
  owesValue: boolean;
  /** What `attributeMapper` returned. */
  mapped: Attributes | undefined;
  /** What error text must not quote; `undefined` if no error text may go out. */
  secrets: string[] | undefined;
}

/** Turns an evaluation into its record, applying the options in their documented order. */
export function buildRecord(policy: Policy, hookContext: HookContext, details: Details, outcome: Outcome): Built {
  if (policy.isPlain && outcome.errorType === undefined) return standardRecord(policy, hookContext, details, outcome);

  const { privacy, convention } = policy;
  const shown = privacy.redacts(hookContext.flagKey) ? redact(details) : details;
  const { record, owesValue } = standardRecord(
    policy,
    hookContext,
    shown,
    shown === details ? outcome : outcomeOf(shown),
  );
  const mapped = mapAttributes(policy, hookContext, shown);
  const attributes = Object.assign(record.attributes, mapped);

  let secrets: string[] | undefined;
  if (outcome.errorType !== undefined && !privacy.withholdsErrorText(outcome.errorType, hookContext.flagKey)) {
    secrets = privacy.secrets(attributes, [subjectOf(hookContext, details), hookContext.context.targetingKey]);
    const message = maskedText(details.errorMessage, secrets);
    if (message !== undefined) attributes[ERROR_MESSAGE] ??= message;
  }

  record.attributes = privacy.allowed(attributes);
  // Exclusion applies again, because an old convention moves the value under the variant's name.
  if (policy.translates) record.attributes = privacy.allowed(translate(convention, record.attributes));
  const mutated = mutate(policy, hookContext, record);
  if (!mutated) return { record: harmlessPart(policy, record), owesValue: false, mapped, secrets: undefined };
  return { record: mutated, owesValue: owesValue && !(VALUE in attributes), mapped, secrets };
}

// Each name has a line of its own: a store under a fixed name is cheaper than one in a shared helper.
function standardRecord(policy: Policy, hookContext: HookContext, details: Details, outcome: Outcome): Built {
  const { privacy } = policy;
  const { variant, reason, errorType } = outcome;
  const { flagSetId, version } = details.flagMetadata ?? {};
  const hasValue = !privacy.hidesValues && (variant === undefined || policy.valueBesideVariant);
  const owesValue = hasValue && policy.mayDeferValue && typeof details.value === 'object';
  const attributes: Attributes = {};

  attributes[KEY] = toText(hookContext.flagKey) ?? '';
  const provider = toText(hookContext.providerMetadata.name);
  if (provider !== undefined) attributes[PROVIDER] = provider;
  if (variant !== undefined) attributes[VARIANT] = variant;
  if (hasValue && !owesValue) {
    const value = details.value === REDACTED ? REDACTED : toValue(details.value, policy.maxValueLength);
    if (value !== undefined) attributes[VALUE] = value;
  }
  attributes[REASON] = reason;
  const contextId = privacy.contextId(subjectOf(hookContext, details), hookContext.logger);
  if (contextId !== undefined) attributes[CONTEXT_ID] = contextId;
  if (flagSetId !== undefined) putText(attributes, SET_ID, flagSetId);
  if (version !== undefined) putText(attributes, VERSION, version);
  if (errorType !== undefined) attributes[ERROR_TYPE] = errorType;
  return { record: { name: policy.convention.event, attributes }, owesValue, mapped: undefined, secrets: undefined };
}

function putText(attributes: Attributes, name: string, value: unknown): void {
  const text = toText(value);
  if (text !== undefined) attributes[name] = text;
}
