import { OTHER } from '../names.js';
import { MAX_VALUES } from './label-limits.js';

/** So many values of a flag get a label at first sight. A flag may have another value for each user. */
const AT_FIRST_SIGHT = 16;
/** A later value gets one when it has been served so many times, among so few others that have none. */
const COMMON = { times: 3, among: 8 };

/** The labels of one flag that has values in place of variants. */
export class ValueLabels {
  private readonly labelled = new Set<string>();
  private readonly candidates = new Map<string, { times: number; user: string | undefined }>();

  /** The value, or `_OTHER`. */
  admit(value: string, user: string | undefined): string {
    const { labelled, candidates } = this;
    if (labelled.has(value)) return value;
    if (labelled.size >= MAX_VALUES) return OTHER;
    const earlier = candidates.get(value);
    // One user's repeats do not make a value common.
    const times = (earlier?.times ?? 0) + Number(user === undefined || user !== earlier?.user);
    if (labelled.size < AT_FIRST_SIGHT || times >= COMMON.times) {
      candidates.delete(value);
      labelled.add(value);
      return value;
    }
    if (!earlier && candidates.size >= COMMON.among) candidates.clear();
    candidates.set(value, { times, user });
    return OTHER;
  }
}
