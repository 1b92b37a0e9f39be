// Measures one case in one mode, both named on the command line, and prints each contender's nanoseconds as JSON.
import { CASES, MASKING, PAIRS, RECOMMENDED } from './cases.js';
import { takeTurns } from './take-turns.js';

const [name = '', mode] = process.argv.slice(2);
const all = { ...RECOMMENDED, ...CASES, ...PAIRS, ...MASKING };
const contenders = all[name]?.();
if (!contenders || (mode !== 'stages' && mode !== 'client'))
  throw new Error(`Name a case, then "stages" or "client". The cases: ${Object.keys(all).join('; ')}`);

console.log(JSON.stringify(await takeTurns(contenders, mode)));
