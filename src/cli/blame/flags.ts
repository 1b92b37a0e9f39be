// Judges many flags at once, wherever their traffic comes from.
import { type Criteria, inServices, inWindow, servedIn, servicesOf, type Traffic } from '../types.js';
import type { Result } from '../verdict/verdict.js';
import type { Past } from './blame.js';
import { withoutOverlaps } from './overlaps.js';
import { judgeVariants } from './variants.js';

export interface FlagSource {
  flag: string;
  read(): Promise<{ traffic: Traffic; past: Past }>;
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
      const { traffic, past } = await read();
      for (const service of servicesOf(servedIn(inWindow(traffic))))
        for (const result of await judgeVariants(flag, inServices(traffic, service), past, criteria)) {
          if (result.findings.some(({ reason, gap }) => gap && reason !== 'too-little')) suspects.push(result);
          else yield result;
        }
    } catch (fault) {
      onFault(flag, fault);
    }
  }
  yield* withoutOverlaps(suspects);
}
