import { expect } from 'chai';
import { integer, list, object, text, untyped } from '../support/models.js';
import { blamed, resource } from '../support/resource.js';

describe("Kubernetes' changes", () => {
  it('ingress-v1 path-type: pathType is required', async () => {
    const path = object({ path: text, pathType: { enum: ['Exact', 'Prefix', 'ImplementationSpecific'] } });
    const Ingress = untyped(
      'Ingress',
      object({ rules: list(object({ 'http?': object({ paths: list(path) }) })) }),
    ).version('2', (v) => v.defaulted('rules[].http.paths[].pathType', 'ImplementationSpecific'));
    const { create, put, patch, shows } = resource([Ingress]);
    const ingress = (...paths: object[]) => ({ rules: [{ http: { paths } }, {}] });
    const exact = { path: '/a', pathType: 'Exact' };
    const [sent, meant] = [
      ingress(exact, { path: '/b' }),
      ingress(exact, { path: '/b', pathType: 'ImplementationSpecific' }),
    ];
    expect(await create('2', sent)).to.eql(meant);
    expect(await put('2', ingress(exact), sent)).to.eql(meant);
    expect(await patch('2', ingress(exact), sent)).to.eql(meant);
    expect(blamed(await create('3', sent))).to.eql(['/rules/0/http/paths/1/pathType']);
    await shows('2', meant, meant);
  });

  it('hpa-v2 hpa-annotations: what the older version has no field for travels in annotations', async () => {
    const KEY = 'autoscaling.alpha.kubernetes.io/behavior';
    const annotations = { type: 'object', additionalProperties: text };
    const Scaler = untyped(
      'Scaler',
      object({
        metadata: object({ name: text, 'annotations?': annotations }),
        spec: object({ maxReplicas: integer, 'behavior?': object({ window: integer }) }),
      }),
    ).version('2', (v) =>
      v.rename('spec.behavior', 'metadata.behavior').replace(
        ['metadata.annotations', 'metadata.behavior'],
        { annotations },
        {
          down: ({ annotations, behavior }) => ({
            annotations: { ...annotations, ...(behavior && { [KEY]: JSON.stringify(behavior) }) },
          }),
          up: ({ annotations: { [KEY]: packed, ...annotations } }) => ({
            annotations,
            behavior: packed && JSON.parse(packed),
          }),
        },
      ),
    );
    const { shows, create, patch } = resource([Scaler]);
    const stored = {
      metadata: { name: 'a', annotations: { team: 'x' } },
      spec: { maxReplicas: 3, behavior: { window: 60 } },
    };
    const seen = {
      metadata: { name: 'a', annotations: { team: 'x', [KEY]: '{"window":60}' } },
      spec: { maxReplicas: 3 },
    };
    await shows('2', stored, seen);
    expect(await create('2', seen)).to.eql(stored);
    const annotated = (packed: unknown) =>
      patch('2', stored, { metadata: { annotations: { [KEY]: packed } } });
    expect(await annotated('{"window":5}')).to.eql({
      ...stored,
      spec: { maxReplicas: 3, behavior: { window: 5 } },
    });
    expect(await annotated(null)).to.eql({ ...stored, spec: { maxReplicas: 3 } });
  });
});
