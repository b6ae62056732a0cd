import { BackcastError } from '../errors.js';
import type { VendorTypes } from '../versions/vendor-types.js';
import type { ListedVersion, VersionList } from '../versions/version-list.js';
import type { Step } from './chain.js';
import { ALWAYS, type Declaration } from './model.js';

/** A model's steps, each with the version that its key names. */
export function resolveSteps(
  { source, steps }: Declaration,
  versions: VersionList,
  vendorTypes: VendorTypes,
): Omit<Step, 'parse'>[] {
  let previous: ListedVersion | undefined;
  return steps.map(({ key, verbs }) => {
    if (key === ALWAYS) return { model: source.name, version: versions.newest, verbs, isAlways: true };
    const refuse = (message: string): never => {
      throw new BackcastError('InvalidStep', `${source.name}, version ${key}: ${message}`);
    };
    const label = typeof key === 'string' ? vendorTypes.labelIn(key) : undefined;
    const example = vendorTypes.forModel(source.name).spell('json', versions.all[0]!.label);
    const version =
      versions.find(label ?? '') ??
      refuse(`the API has no such version. Name one of ${versions.labels}, by label or as in ${example}.`);
    if (version === previous) refuse('it has two steps. Chain their verbs in one.');
    if (previous && version.index > previous.index)
      refuse(
        `the step is out of order, after the one for version ${previous.label}. Write steps newest first.`,
      );
    return { model: source.name, version: (previous = version), verbs };
  });
}
