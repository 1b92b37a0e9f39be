#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { run } from './run.js';

// Left alone, V8 takes three times the memory that the traffic needs.
setFlagsFromString('--heap-growing-percent=10 --semi-space-growth-factor=1 --optimize-for-size');

// A pipeline reads 0 as "go on". So however the process may end, only a whole answer changes this.
process.exitCode = 1;

// Other queries may still be waiting for their answers.
run(process.argv.slice(2), process.env).then((code) => process.exit(code));
