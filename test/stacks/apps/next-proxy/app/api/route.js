import { setTimeout as sleep } from 'node:timers/promises';
import { read } from '../../flags';

export async function GET({ nextUrl: { searchParams } }) {
  const variant = searchParams.get('variant');
  if (searchParams.has('again')) await read(variant);
  await (variant === 'hanging' ? new Promise(() => {}) : sleep(300));
  return new globalThis.Response(variant, { status: variant === 'failing' ? 500 : 200 });
}
