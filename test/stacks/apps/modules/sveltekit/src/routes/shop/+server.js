import { text } from '@sveltejs/kit';
import { handle } from '../../../modules/handle.mjs';

export const GET = async () => text(await handle());
