import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';

/** Type-checks files, given by name, under a tsconfig of the project. They go inside it, where packages resolve by name. */
export function compile(name, tsconfig, files) {
  const folder = `.cache/${name}`;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [file, code] of Object.entries(files)) writeFileSync(`${folder}/${file}`, code);
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ extends: `../../${tsconfig}`, include: ['*.ts'] }));
  return { folder, ...spawnSync('node_modules/.bin/tsc', ['-p', folder], { encoding: 'utf8' }) };
}
