// Runs the shipped rules over simulated traffic, in promtool.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { bin } from '../backends/bin.js';
import { exportsOf } from './exports.js';
import { traffic } from './traffic.js';

const FIRING = 'ALERTS{alertstate="firing"}';
const LEADER = 'topk(1, flag_variant:blame{harm="errors"})';

/**
 * Gives `alerts`, with the minutes in which each one fired, under a name such as `FlagVariantSlow checkout=new`, and
 * `leaders`, with the minutes in which each variant led the ranking by errors.
 */
export async function simulate(scenario, seed) {
  const minutes = Array.from({ length: scenario.minutes + 1 }, (_, minute) => minute);
  const questions = [FIRING, LEADER].flatMap((expr) => minutes.map((minute) => ({ expr, eval_time: `${minute}m` })));
  const report = await promtool({
    interval: `${scenario.exportSeconds ?? 60}s`,
    input_series: exportsOf(allTraffic(scenario, seed), scenario),
    promql_expr_test: questions,
  });

  const alerts = {};
  const leaders = {};
  for (const [, time, got] of report.matchAll(/time: (\w+),\s+exp: nil\s+got: (.*)/g)) {
    const minute = 60 * Number(/(\d+)h/.exec(time)?.[1] ?? 0) + Number(/(\d+)m/.exec(time)?.[1] ?? 0);
    for (const [labels] of got.matchAll(/\{.*?\}/g)) {
      const label = (name) => new RegExp(`${name}="(.*?)"`).exec(labels)?.[1];
      const variant = `${label('feature_flag_key')}=${label('feature_flag_result_variant')}`;
      const found = label('alertname')
        ? (alerts[`${label('alertname')} ${variant}`] ??= [])
        : (leaders[variant] ??= []);
      if (found.at(-1) !== minute) found.push(minute);
    }
  }
  // Some variant always leads, so this shows that the rules ran and that the report was understood.
  if (Object.keys(leaders).length === 0 || report.includes(' err: ')) throw new Error(report.slice(0, 2000));
  return { alerts, leaders };
}

/** `elsewhere` is the scenario of a second environment of the same service, whose series have the label `place`. */
function* allTraffic({ elsewhere, ...scenario }, seed) {
  yield* traffic(scenario, seed);
  if (!elsewhere) return;
  const { minutes } = scenario;
  for (const request of traffic({ minutes, ...elsewhere }, seed + 1)) yield { ...request, place: elsewhere.place };
}

/** promtool prints a query's result only where it is not as expected. So the test expects none, and this is its report. */
async function promtool(test) {
  const folder = mkdtempSync(join(tmpdir(), 'hooks-simulator-'));
  const file = join(folder, 'test.json');
  writeFileSync(file, JSON.stringify({ rule_files: [resolve('examples/prometheus/alerts.yml')], tests: [test] }));
  const report = await new Promise((done) =>
    execFile(`${bin}/promtool`, ['test', 'rules', file], { maxBuffer: 2 ** 28 }, (_failure, stdout, stderr) =>
      done(stdout + stderr),
    ),
  );
  rmSync(folder, { recursive: true });
  return report;
}
