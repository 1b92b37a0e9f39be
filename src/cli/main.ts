#!/usr/bin/env node
import { readArguments, USAGE } from './arguments.js';
import { check, checkUntilVerdict } from './check.js';
import { WrongArguments } from './faults.js';
import { describeCheck, summaryOf } from './print/check.js';
import { describeFlags, marksOf } from './print/flags.js';
import { printable } from './print/text.js';
import { Prometheus } from './prometheus/client.js';
import { readFlags } from './prometheus/flags.js';
import { findMetrics } from './prometheus/metrics.js';

/** A crash exits with 1, so no verdict does. */
const EXIT_CODES = { fine: 0, worse: 2, undecided: 3 };

function write(stream: NodeJS.WriteStream, lines: string[]): void {
  stream.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

async function run(): Promise<void> {
  const args = readArguments(process.argv.slice(2), process.env);
  if (!args) return write(process.stdout, USAGE.split('\n'));
  const prometheus = new Prometheus(args.url, args.headers);

  if (!args.question) {
    const flags = await readFlags(prometheus, await findMetrics(prometheus, args), args);
    return write(
      process.stdout,
      args.json
        ? [JSON.stringify({ flags: flags.map((flag) => ({ ...flag, notes: marksOf(flag) })) })]
        : describeFlags(flags),
    );
  }
  const result = args.waitSeconds
    ? await checkUntilVerdict(prometheus, args.question, args, (line) => write(process.stderr, [line]))
    : await check(prometheus, args.question, args);
  write(process.stdout, args.json ? [JSON.stringify(summaryOf(result))] : describeCheck(result));
  process.exitCode = EXIT_CODES[result.verdict];
}

// A reader such as `head` may leave early, which must not change the exit code.
process.stdout.on('error', () => {});

run().catch((error: Error) => {
  const hint = error instanceof WrongArguments ? ' See --help.' : '';
  write(process.stderr, [`openfeature-otel-hooks: ${error.message}${hint}`]);
  // Other queries may still be waiting for their answers.
  process.stderr.write('', () => process.exit(1));
});
