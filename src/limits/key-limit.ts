import { OTHER } from '../names.js';

const MAX_UNRESOLVED_KEYS = 100;
/** Some providers resolve any key. */
export const MAX_RESOLVED_KEYS = 1800;

/** Keys can come from request input, so those that have never resolved get few places, and none of the real flags'. */
export class KeyLimit {
  private readonly resolved = new Set<string>();
  private readonly unresolved = new Set<string>();

  /** The key, or `_OTHER`. */
  admit(key: string, hasResolved: boolean): string {
    if (this.resolved.has(key)) return key;
    if (hasResolved && this.resolved.size < MAX_RESOLVED_KEYS) {
      this.unresolved.delete(key);
      this.resolved.add(key);
      return key;
    }
    if (this.unresolved.size < MAX_UNRESOLVED_KEYS) this.unresolved.add(key);
    return this.unresolved.has(key) ? key : OTHER;
  }
}
