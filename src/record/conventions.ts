import type { Attributes } from '@opentelemetry/api';
import * as names from '../names.js';
import { CONTEXT_ID, ERROR_MESSAGE, ERROR_TYPE, PROVIDER, REASON, SET_ID, VALUE, VARIANT, VERSION } from '../names.js';
import { SEMCONV_VERSIONS } from '../options/choices.js';
import type { SemconvVersion } from '../options/types.js';

/** How one version of the semantic conventions spells a record. */
export interface Convention {
  event: string;
  /** Where the value goes. In place of the variant, or in a log's body, it goes only when there is no variant. */
  valueIn: 'variant' | 'body' | 'attribute';
  /** From default name to emitted name; `null` if the version lacks the attribute. Names not listed stay. */
  renames: Record<string, string | null>;
}

/** Each row holds what changed since the row above. */
const CHANGES: Record<SemconvVersion, Partial<Convention>> = {
  '1.16': {
    event: names.EVALUATION_1_16,
    valueIn: 'variant',
    renames: {
      [PROVIDER]: names.PROVIDER_1_16,
      [VARIANT]: names.VARIANT_1_16,
      [VALUE]: null,
      [REASON]: null,
      [CONTEXT_ID]: null,
      [SET_ID]: null,
      [VERSION]: null,
      [ERROR_TYPE]: null,
      [ERROR_MESSAGE]: null,
    },
  },
  '1.29': {
    event: names.EVALUATION,
    valueIn: 'body',
    renames: {
      ...unchanged(VALUE, CONTEXT_ID, SET_ID, VERSION, ERROR_TYPE),
      [REASON]: names.REASON_1_29,
      [ERROR_MESSAGE]: names.ERROR_MESSAGE_1_29,
    },
  },
  '1.32': { renames: unchanged(VARIANT, REASON) },
  '1.33': { renames: unchanged(ERROR_MESSAGE, PROVIDER) },
  '1.34': { valueIn: 'attribute' },
  '1.40': { renames: { [ERROR_MESSAGE]: names.ERROR_MESSAGE_1_40 } },
};

export const DEFAULT_SEMCONV: SemconvVersion = '1.34';

function unchanged(...attributes: string[]): Convention['renames'] {
  return Object.fromEntries(attributes.map((name) => [name, name]));
}

export function conventionOf(version: SemconvVersion): Convention {
  const rows = SEMCONV_VERSIONS.slice(0, SEMCONV_VERSIONS.indexOf(version) + 1).map((row) => CHANGES[row]);
  return {
    ...Object.assign({}, ...rows),
    renames: Object.assign(Object.create(null), ...rows.map((row) => row.renames)),
  };
}

/** The name under which a convention emits an attribute, if it has that attribute. */
export function emittedName({ renames }: Convention, name: string): string | undefined {
  return renames[name] === null ? undefined : (renames[name] ?? name);
}

/** Respells attributes that have their default names. */
export function translate(convention: Convention, attributes: Attributes): Attributes {
  const standsIn = convention.valueIn === 'variant' && attributes[VARIANT] === undefined && VALUE in attributes;
  const source = standsIn ? { ...attributes, [VARIANT]: String(attributes[VALUE]) } : attributes;
  const translated: Attributes = {};
  for (const name in source) {
    const emitted = emittedName(convention, name);
    if (emitted !== undefined) translated[emitted] = source[name];
  }
  return translated;
}
