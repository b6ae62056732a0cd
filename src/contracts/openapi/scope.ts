import type { Settings } from '../../http/settings.js';
import type { ListedVersion } from '../../versions/version-list.js';
import type { Components } from './components.js';
import type { DocumentExamples } from './examples.js';
import type { TeamDocument } from './team-document.js';
import type { VersionNaming } from './versioning.js';

/** What every part of one version's document is written with. */
export interface Scope {
  readonly settings: Settings;
  readonly version: ListedVersion;
  readonly isDeprecated: boolean;
  readonly components: Components;
  readonly examples: DocumentExamples;
  readonly versioning: VersionNaming;
  readonly team: TeamDocument;
  /** The name of the schema of problems, which no model has. */
  readonly problemName: string;
}
