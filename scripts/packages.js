// Which packages the builds leave to npm, and which they carry.
import { readdirSync, readFileSync } from 'node:fs';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Installed beside Karush, and imported on demand. */
export const external = [...Object.keys({ ...dependencies, ...peerDependencies }), 'node:*'];

/** These are needed at once, and load faster as part of a bundle. */
export const CARRIED = ['@exodus/bytes', 'isutf8', 'leven', 'p-map', 'tinyqueue'];

export function licencesOf(names) {
  const licenceOf = (folder) => readFileSync(`${folder}/${readdirSync(folder).find((file) => /^license/i.test(file))}`);
  return names.map((name) => `${name}:\n\n${licenceOf(`node_modules/${name}`)}`).join('\n');
}
