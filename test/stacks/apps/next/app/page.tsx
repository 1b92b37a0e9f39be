import { read } from '../flags';

export const dynamic = 'force-dynamic';

export default async function Page() {
  return <p>{String(await read('a'))}</p>;
}
