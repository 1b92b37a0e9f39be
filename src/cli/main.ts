#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { readArguments } from './arguments.js';
import { writePage } from './commands/answer.js';
import { check } from './commands/check.js';
import { flags } from './commands/flags.js';
import { scan } from './commands/scan.js';
import { watch } from './commands/watch.js';
import { WrongArguments } from './faults.js';
import { print, tell } from './output.js';
import { Prometheus } from './prometheus/client.js';

const COMMANDS = { check, scan, watch, flags };

async function run(): Promise<number> {
  const args = readArguments(process.argv.slice(2), process.env);
  if (typeof args === 'string') return print(args.split('\n')).then(() => 0);
  // However this run ends, the last one's page must not pass for its answer.
  const noAnswer = (trouble: string): void => writePage(args.html, { reports: [], time: 0, trouble });
  noAnswer('The command is still running, or was stopped.');
  return COMMANDS[args.command](new Prometheus(args), args).catch((error: Error) => {
    noAnswer(error.message);
    throw error;
  });
}

// Left alone, V8 takes three times the memory that the traffic needs. The benchmark's row for 50 services pays for this.
for (const flag of ['--heap-growing-percent=10', '--semi-space-growth-factor=1']) setFlagsFromString(flag);

// A pipeline reads 0 as "go on". So however the process may end, only a whole answer changes this.
process.exitCode = 1;

run()
  .catch(async (error: Error) => {
    await tell(`openfeature-otel-hooks: ${error.message}${error instanceof WrongArguments ? ' See --help.' : ''}`);
    return 1;
  })
  // Other queries may still be waiting for their answers.
  .then((code) => process.exit(code));
