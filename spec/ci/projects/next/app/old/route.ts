import { handler } from 'backcast/fetch';
import { redirect } from 'next/navigation';
import { routes } from '../../examples/acme/api';

export const GET = handler(routes.getPerson, () => redirect('/api/people/1'));
