import { handler } from 'backcast/fetch';
import { routes } from '../../../../examples/acme/api';
import { find, save } from '../../../../examples/frameworks/people';

type Segment = { params: Promise<{ id: string }> };

export const GET = handler(routes.getPerson, async (_, { params }: Segment) => find((await params).id));

export const PUT = handler(routes.replacePerson, async ({ applyTo }, { params }: Segment) =>
  save(applyTo(find((await params).id))),
);

export const PATCH = handler(routes.patchPerson, async ({ applyTo }, { params }: Segment) =>
  save(applyTo(find((await params).id))),
);
