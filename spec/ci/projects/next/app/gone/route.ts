import { handler } from 'backcast/fetch';
import { notFound } from 'next/navigation';
import { routes } from '../../examples/acme/api';

export const GET = handler(routes.getPerson, () => notFound());
