import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { BackcastError } from '../../index.js';

/**
 * The default exports of one module from folders named `v1/`, `v2_1/` and so on, by version, for
 * `byVersion`. A folder without the module is skipped, so the nearest older handler serves.
 *
 * @param name The module's name in each folder, without its extension.
 * @example
 * byVersion(await loadVersions<Handler>(new URL('handlers', import.meta.url), 'people'));
 */
export async function loadVersions<Loaded = (...parameters: unknown[]) => never>(
  directory: string | URL,
  name: string,
): Promise<Record<string, Loaded>> {
  const root =
    typeof directory === 'string' && !directory.startsWith('file:') ? directory : fileURLToPath(directory);
  const loaded: Record<string, Loaded> = {};
  for (const folder of await readdir(root, { withFileTypes: true })) {
    if (folder.isFile() || !/^v\d/i.test(folder.name)) continue;
    const files = await readdir(join(root, folder.name));
    const file = ['.js', '.mjs', '.cjs', '.ts', '.mts']
      .map((extension) => name + extension)
      .find((each) => files.includes(each));
    if (!file) continue;
    const { default: exported } = (await import(pathToFileURL(join(root, folder.name, file)).href)) as {
      default?: Loaded;
    };
    if (exported === undefined)
      throw new BackcastError(
        'InvalidConfiguration',
        `${folder.name}/${file} has no default export. Export its handler as the default.`,
      );
    loaded[folder.name.slice(1).replaceAll('_', '.')] = exported;
  }
  if (Object.keys(loaded).length === 0)
    throw new BackcastError(
      'InvalidConfiguration',
      `No folder such as v1/ in ${root} has a module named ${name}. Check both names.`,
    );
  return loaded;
}
