import { execFileSync } from 'node:child_process';

/** The folder of the backends' programs. They are built on first use. */
export const bin = execFileSync('.ci/install-backends', { encoding: 'utf8' }).trim();
