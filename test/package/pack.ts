// Vitest's global set-up. It builds and packs the package once, unless TARBALL names one that is packed already.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function pack(project) {
  const folder = mkdtempSync(join(tmpdir(), 'hooks-installs-'));
  const packHere = () => execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { encoding: 'utf8' });
  project.provide('tarball', process.env.TARBALL ?? join(folder, packHere().trim().split('\n').at(-1)));
  project.provide('installs', folder);
  return () => rmSync(folder, { recursive: true });
}
