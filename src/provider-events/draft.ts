import type { EvaluationContext } from '@openfeature/core';
import { DOMAIN, ERROR_TYPE, FLAGS_CHANGED, PROVIDER, PROVIDER_EVENT, PROVIDER_RECORD } from '../names.js';
import type { Draft } from '../record/gate.js';
import { publicCode, publicText } from '../record/privacy/stand-ins.js';
import { toAttributes } from '../support/attributes.js';
import { MAX_TEXT_LENGTH, toText } from '../support/text.js';

/** What an event handler is given. Providers fill it in, so nothing in it is certain. */
export type ProviderEventDetails = Record<string, unknown>;

/** Drafts a provider event, such as `ready`. With no event, it drafts the provider's labels. */
export function draftProviderEvent(
  details: ProviderEventDetails,
  event?: string,
  contexts: EvaluationContext[] = [],
): Draft {
  const troubled = event === 'error' || event === 'stale';
  const errorType = troubled ? publicCode(details.errorCode) : undefined;
  const attributes = {
    [PROVIDER]: publicText(details.providerName),
    [PROVIDER_EVENT]: event,
    [DOMAIN]: toText(details.domain),
    [FLAGS_CHANGED]: details.flagsChanged,
    [ERROR_TYPE]: errorType,
  };
  return {
    name: PROVIDER_RECORD,
    attributes: toAttributes(attributes, MAX_TEXT_LENGTH),
    error: troubled ? { type: errorType ?? 'general', message: details.message, contexts } : undefined,
  };
}
