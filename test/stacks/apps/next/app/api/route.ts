import { read } from '../../flags';

export const dynamic = 'force-dynamic';

export async function GET() {
  return Response.json(await read('b'));
}
