// Replicas with no id write one series, in which each overwrites the others' counts.
import type { Attributes } from '@opentelemetry/api';
import { REPLICA } from '../../names.js';
import { perProcess } from '../../support/shared-state.js';
import { isOnPage } from '../page/rules.js';
import type { Request } from '../request.js';

/** Unlike a resource's `attributes`, this logs no error while a detector is still at work. */
type SpanWithResource = { resource?: { getRawAttributes?(): [string, unknown][] } };

/** Short, since the SDK hashes every label at every request. */
const randomId = /* @__PURE__ */ perProcess('replica', () => crypto.randomUUID().slice(-12));

/** The label that tells this process from the others, unless its resource does. A page is no replica: there are too many. */
export function replicaLabel(request: Request): Attributes {
  const attributes = (request.span as SpanWithResource).resource?.getRawAttributes?.() ?? [];
  const hasId = attributes.some(([name, value]) => name === REPLICA && typeof value === 'string' && value !== '');
  return hasId || isOnPage(request) ? {} : { [REPLICA]: randomId() };
}
