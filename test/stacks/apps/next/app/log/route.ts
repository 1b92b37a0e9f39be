import { logs } from '@opentelemetry/api-logs';
import { read } from '../../flags';

export const dynamic = 'force-dynamic';

export async function GET() {
  const value = await read('a');
  logs.getLogger('shop').emit({ severityNumber: 17, body: 'it failed' });
  return Response.json(value);
}
