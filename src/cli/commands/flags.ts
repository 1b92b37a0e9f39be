import type { Arguments } from '../arguments.js';
import { print } from '../output.js';
import { describeFlags, summaryOfFlag } from '../print/flags.js';
import type { Prometheus } from '../prometheus/client.js';
import { readFlags } from '../prometheus/flags.js';
import { findMetrics } from '../prometheus/metrics.js';

export async function flags(prometheus: Prometheus, args: Arguments): Promise<number> {
  const scope = args.scopeAt(await prometheus.now());
  const all = await readFlags(prometheus, await findMetrics(prometheus, scope), scope);
  await print(args.json ? [JSON.stringify({ flags: all.map(summaryOfFlag) })] : describeFlags(all));
  return 0;
}
