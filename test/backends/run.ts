// Vitest would take a misspelt name for a filter that matches nothing, and leave that backend out in silence.
import { spawnSync } from 'node:child_process';

const BACKENDS = ['jaeger', 'zipkin', 'prometheus'];
const named = process.argv.slice(2);
const unknown = named.filter((name) => !BACKENDS.includes(name));
if (unknown.length > 0) {
  console.error(`Unknown backend ${unknown.join(', ')}. Name any of ${BACKENDS.join(', ')}, or none to test all.`);
  process.exit(2);
}
const files = named.map((name) => `${name}.test.ts`);
process.exit(spawnSync('npx', ['vitest', 'run', '--project', 'backends', ...files], { stdio: 'inherit' }).status ?? 1);
