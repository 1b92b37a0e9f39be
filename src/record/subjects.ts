// Whom an evaluation context names: a user, and perhaps a tenant. LaunchDarkly's contexts have forms of their own.
import type { EvaluationContext } from '@openfeature/core';
import { isObject } from '../options/is-object.js';
import { rememberRecent } from '../support/memo.js';
import { toCode, wholeText } from '../support/text.js';

/** The largest unit first. */
const TENANT_WORDS = ['tenant', 'org|organi[sz]ation', 'company', 'workspace', 'account', 'team'];
/** A field such as `account_type` or `team_size` names no tenant. */
const TENANT_FIELDS = /* @__PURE__ */ TENANT_WORDS.map(
  (word) => new RegExp(`(^|_)(${word})(_?(id|key|name|slug|uuid|guid|code|domain|number))?$`),
);

/** In a field such as `account`, these name a plan or a kind of customer, which many tenants share. */
const NO_TENANT =
  /^(true|false|yes|no|none|free(mium)?|trial|paid|basic|starter|standard|plus|pro(fessional)?|premium|business|enterprise|personal|individual|teams?|bronze|silver|gold|platinum|guest|anonymous)$/i;

/** -1 for a field that names no tenant. Every request of a split flag asks this of every field. */
const sizeOf = /* @__PURE__ */ rememberRecent((field) => {
  const words = toCode(field) ?? '';
  return /^(is|has)_/.test(words) ? -1 : TENANT_FIELDS.findIndex((pattern) => pattern.test(words));
});

function idIn(field: unknown): string | undefined {
  return isObject(field) ? wholeText(field.targetingKey ?? field.key ?? field.id) : wholeText(field);
}

const isLaunchDarkly = (providerName: unknown): boolean => /launchdarkly/i.test(String(providerName));

/** The targeting key. Of a context with several kinds, that of the user, else of a kind that is no tenant, else of any. */
export function targetingKeyOf(context: EvaluationContext, providerName: unknown): string | undefined {
  const own = wholeText(context.targetingKey);
  const isMulti = context.kind === 'multi';
  // LaunchDarkly reads only the kinds of such a context.
  if (own !== undefined && !(isMulti && isLaunchDarkly(providerName))) return own;
  if (isMulti) {
    const kinds = Object.keys(context).filter((kind) => isObject(context[kind]));
    const kind = kinds.find((kind) => kind === 'user') ?? kinds.find((kind) => sizeOf(kind) < 0) ?? kinds[0];
    return kind && idIn(context[kind]);
  }
  // To any other provider, a field `key` may be anything.
  const takesKey = 'key' in context && (context.kind === 'user' || isLaunchDarkly(providerName));
  return takesKey ? wholeText(context.key) : undefined;
}

/** The fields of a context that name a tenant, each with its id: any `namedField`, and then the largest first. */
export function tenantsOf(context: EvaluationContext, namedField: string | undefined): [field: string, id: string][] {
  const tenants: [string, string][] = [];
  for (const field in context) {
    const id = field === namedField || sizeOf(field) >= 0 ? idIn(context[field]) : undefined;
    if (id !== undefined && (field === namedField || !NO_TENANT.test(id))) tenants.push([field, id]);
  }
  const orderOf = (field: string): number => (field === namedField ? -1 : sizeOf(field));
  return tenants.length > 1 ? tenants.sort(([a], [b]) => orderOf(a) - orderOf(b)) : tenants;
}
