import { copyFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, instant } from './clients.js';
import { send, sendMix } from './traffic.js';

/** A copy of the example's flags. flagd's server listens on every interface, so the provider reads the file itself. */
export function flagFile({ folder }) {
  const path = join(folder, 'flags.json');
  copyFileSync('examples/flags/flags.json', path);
  return {
    env: { FLAGD_OFFLINE_FLAG_SOURCE_PATH: path },
    /** Gives the slow variant to so many users in 100. */
    change(slow = 100) {
      const config = JSON.parse(readFileSync(path, 'utf8'));
      config.flags['fib-algorithm'].targeting.fractional = Object.entries({ slow, fast: 100 - slow }).filter(
        ([, weight]) => weight,
      );
      writeFileSync(`${path}.new`, JSON.stringify(config));
      renameSync(`${path}.new`, path);
    },
  };
}

/** One request, and once Prometheus has it, the mix. */
export async function sendTraffic(replicas) {
  const first = await send('first');
  await eventually(() => instant('sum(feature_flag_evaluation_success_total)'), { '': 2 });
  return { sent: [first, ...(await sendMix(replicas))] };
}

export const changesSeen = (count) =>
  eventually(
    () => instant('sum(feature_flag_provider_events_total{feature_flag_provider_event="configuration_changed"})'),
    { '': count },
  );
