// Which flags are split at present, and by what. Only those pay for cohorts and routes.
import type { EvaluationContext } from '@openfeature/core';
import { tenantsOf } from '../../record/subjects.js';
import { getOrCreate } from '../../support/memo.js';
import { digest } from '../../support/text.js';

export const MAX_SPLIT_FLAGS = 100;
/** A flag whose variant has not changed for this long, since it is settled or no longer read, gives way to another. */
const SETTLED_MS = 10 * 60_000;

/** A rollout or a rollback moves a tenant too, but not there and back within this time. */
const THERE_AND_BACK_MS = 60_000;
/** After this, the flag may have been given another rule. */
const REMEMBERED_MS = 60 * 60_000;
const MAX_TENANTS = 100;
const MAX_FIELDS = 8;

/** The flags of one meter provider. */
export class Splits {
  /** By admitted key, so it is bounded. */
  private readonly lastVariants = new Map<unknown, unknown>();
  private readonly splits = new Map<unknown, Split>();

  /** @param onFull is called whenever a flag that is split finds no place */
  constructor(private readonly onFull: () => void) {}

  /** Is told of each variant when a request gets it. That request may never end. */
  note(key: unknown, variant: unknown): void {
    const last = this.lastVariants.get(key);
    if (last === variant) return;
    this.lastVariants.set(key, variant);
    if (last === undefined) return;
    const split = this.splits.get(key) ?? this.admit(key);
    if (split) split.changedAt = Date.now();
    else this.onFull();
  }

  find(key: unknown): Split | undefined {
    return this.splits.get(key);
  }

  private admit(key: unknown): Split | undefined {
    const settledBefore = Date.now() - SETTLED_MS;
    for (const [other, { changedAt }] of this.splits) {
      if (this.splits.size < MAX_SPLIT_FLAGS) break;
      if (changedAt < settledBefore) this.splits.delete(other);
    }
    return this.splits.size < MAX_SPLIT_FLAGS ? getOrCreate(this.splits, key, () => new Split()) : undefined;
  }
}

export class Split {
  /** When a request last got another variant than the one before it. */
  changedAt = 0;
  private readonly fields = new Map<string, TenantField>();

  /** The largest of the context's tenants, of a kind that the flag gives one variant each. */
  tenantIn(context: EvaluationContext, namedField: string | undefined, variant: unknown): string | undefined {
    let found: string | undefined;
    for (const [field, id] of tenantsOf(context, namedField)) {
      if (this.fields.size >= MAX_FIELDS && !this.fields.has(field)) this.fields.clear();
      const tenants = getOrCreate(this.fields, field, () => new TenantField());
      if (tenants.haveOneVariantEach(digest(id), variant)) found ??= id;
    }
    return found;
  }
}

/** What one flag has served to the tenants in one field of the context. */
class TenantField {
  private readonly tenants = new Map<string, { variant: unknown; earlier?: unknown; since: number }>();
  private mixedAt: number | undefined;

  haveOneVariantEach(tenant: string, variant: unknown): boolean {
    const last = this.tenants.get(tenant);
    if (last?.variant !== variant) {
      const now = Date.now();
      if (last && last.earlier === variant && now - last.since < THERE_AND_BACK_MS) this.mixedAt = now;
      if (!last && this.tenants.size >= MAX_TENANTS) this.tenants.clear();
      this.tenants.set(tenant, { variant, earlier: last?.variant, since: now });
    }
    return this.mixedAt === undefined || Date.now() - this.mixedAt > REMEMBERED_MS;
  }
}
