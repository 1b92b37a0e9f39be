// What a flag is split by: the tenant, if nearly all users of each tenant get one variant, and else the user.
import { tenantsOf } from '../../record/subjects.js';
import { getOrCreate } from '../../support/memo.js';
import { digest } from '../../support/text.js';
import type { Flag } from '../flags.js';

/** A tenant has moved to another variant when so many of its users in a row have got that. */
const MOVED_AFTER = 4;
/** The flag is split by user if a variant has so many users, and this share of its own, whose tenant has another. */
const STRAYS = { users: 4, share: 0.2 };
/** After this, the flag may have been given another rule. */
const REMEMBERED_MS = 60 * 60_000;
const MAX_REMEMBERED = 256;
const MAX_FIELDS = 8;

/** Of one flag that is split. */
export class Tenants {
  private readonly fields = new Map<string, TenantField>();

  /** The largest of the context's tenants that the flag is split by, else the user. */
  idOf({ context, targetingKey, variant }: Flag, namedField: string | undefined): string | undefined {
    let found: string | undefined;
    for (const [field, id] of context ? tenantsOf(context, namedField) : []) {
      if (this.fields.size >= MAX_FIELDS && !this.fields.has(field)) this.fields.clear();
      const tenants = getOrCreate(this.fields, field, () => new TenantField());
      if (tenants.haveOneVariantEach(digest(id), digest(targetingKey ?? ''), variant)) found ??= id;
    }
    return found ?? targetingKey;
  }
}

/** What one flag has served to the tenants in one field of the context. */
class TenantField {
  /** Each with its usual variant, and the users who have had another since that was last served. */
  private readonly tenants = new Map<string, { variant: unknown; user: string; others: Map<string, unknown> }>();
  private readonly variants = new Map<unknown, Record<'users' | 'strays', Set<string>>>();
  private countedSince = 0;
  private mixedAt = -Infinity;

  haveOneVariantEach(id: string, user: string, variant: unknown): boolean {
    const now = Date.now();
    if (this.tenants.size >= MAX_REMEMBERED) this.tenants.clear();
    if (this.usersOf(variant).users.size >= MAX_REMEMBERED || now - this.countedSince > REMEMBERED_MS) {
      this.variants.clear();
      this.countedSince = now;
    }
    this.usersOf(variant).users.add(user);
    const tenant = getOrCreate(this.tenants, id, () => ({ variant, user, others: new Map<string, unknown>() }));
    // One busy user, who may have been let in early, does not speak for a tenant.
    if (variant === tenant.variant ? user === tenant.user : tenant.others.set(user, variant).size < MOVED_AFTER)
      return now - this.mixedAt > REMEMBERED_MS;
    // They were no sign of a move, if the tenant's usual variant has come back.
    for (const [other, own] of variant === tenant.variant ? tenant.others : []) {
      const { users, strays } = this.usersOf(own);
      if (strays.add(other).size >= Math.max(STRAYS.users, STRAYS.share * users.size)) this.mixedAt = now;
    }
    tenant.variant = variant;
    tenant.user = user;
    tenant.others.clear();
    return now - this.mixedAt > REMEMBERED_MS;
  }

  private usersOf(variant: unknown): Record<'users' | 'strays', Set<string>> {
    return getOrCreate(this.variants, variant, () => ({ users: new Set(), strays: new Set() }));
  }
}
