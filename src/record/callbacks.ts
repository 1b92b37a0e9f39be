import type { HookContext } from '@openfeature/core';
import type { Attributes } from '@opentelemetry/api';
import type { TelemetryRecord } from '../options.js';
import { emittedName } from './conventions.js';
import { ERROR_TYPE, KEY, PROVIDER, REASON } from './names.js';
import type { Details } from './outcome.js';
import type { Policy } from './policy.js';
import { cut } from './text.js';
import { toAttributes } from './values.js';

/** The attributes that `attributeMapper` adds, if there is one and it works. */
export function mapAttributes(policy: Policy, hookContext: HookContext, details: Details): Attributes | undefined {
  const { attributeMapper, guard, maxCallbackText } = policy;
  if (!attributeMapper) return undefined;
  // A copy, because the SDK returns the original to the caller.
  const shown = { ...details };
  return guard.call(
    'attributeMapper',
    hookContext.logger,
    () => attributeMapper(hookContext, shown),
    (result) => toAttributes(result ?? {}, maxCallbackText),
  );
}

/** The record as `eventMutator` leaves it, or `undefined` if the mutator fails. */
export function mutate(policy: Policy, hookContext: HookContext, record: TelemetryRecord): TelemetryRecord | undefined {
  const { eventMutator, guard, maxCallbackText } = policy;
  if (!eventMutator) return record;
  const draft = { name: record.name, attributes: { ...record.attributes } };
  return guard.call(
    'eventMutator',
    hookContext.logger,
    () => eventMutator(draft),
    (result) => {
      const { name, attributes } = (result ?? draft) as TelemetryRecord;
      if (typeof name !== 'string') throw new TypeError('it must return { name, attributes } or nothing');
      return { name: cut(name), attributes: toAttributes(attributes, maxCallbackText) };
    },
  );
}

/** What is left of a record whose mutator failed, since the mutator may have been there to remove the rest. */
export function harmlessPart({ convention }: Policy, { name, attributes }: TelemetryRecord): TelemetryRecord {
  const kept = [KEY, PROVIDER, REASON, ERROR_TYPE].map((harmless) => emittedName(convention, harmless));
  return { name, attributes: Object.fromEntries(Object.entries(attributes).filter(([key]) => kept.includes(key))) };
}
