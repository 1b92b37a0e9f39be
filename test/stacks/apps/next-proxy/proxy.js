import { read } from './flags';

export default async function proxy({ nextUrl }) {
  const variant = await read(nextUrl.searchParams.get('variant'));
  if (variant === 'redirected') return globalThis.Response.redirect(new globalThis.URL('/', nextUrl));
  if (variant === 'refused') return new globalThis.Response('down', { status: 503 });
  if (variant === 'thrown') throw new Error('the proxy failed');
}
