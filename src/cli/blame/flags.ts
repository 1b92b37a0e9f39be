// Judges many flags at once, wherever their traffic comes from.
import { type Criteria, inWindow, only, servedIn, type Traffic } from '../types.js';
import { type Result, servicesOf } from '../verdict/verdict.js';
import type { ReadDay } from './blame.js';
import { mayOverlap, withoutOverlaps } from './overlaps.js';
import { judgeVariants } from './variants.js';

export interface FlagSource {
  flag: string;
  read(): Promise<{ traffic: Traffic; readDay: ReadDay }>;
}

/**
 * Yields a result for each variant in each service. It reads one flag at a time, and keeps only those that may explain each
 * other's harm, so that memory does not grow with the flags.
 * @param onFault is told of a flag that cannot be read. Unless it throws, the others are still judged.
 */
export async function* judgeFlags(
  sources: FlagSource[],
  criteria: Criteria,
  onFault: (flag: string, fault: unknown) => void,
): AsyncGenerator<Result> {
  const suspects: Result[] = [];
  for (const { flag, read } of sources) {
    try {
      const { traffic, readDay } = await read();
      for (const service of servicesOf(servedIn(inWindow(traffic)))) {
        const here = only(traffic, ({ place }) => place.service === service);
        const results = await judgeVariants(flag, here, readDay, criteria);
        suspects.push(...results.filter(mayOverlap));
        yield* results.filter((result) => !mayOverlap(result));
      }
    } catch (fault) {
      onFault(flag, fault);
    }
  }
  yield* withoutOverlaps(suspects);
}
