// Which packages the builds leave to npm, and which they carry.
import { readFileSync } from 'node:fs';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

/** Installed beside Karush, and imported on demand. */
export const external = [...Object.keys({ ...dependencies, ...peerDependencies }), 'node:*'];

/** These are needed at once, and load faster as part of a bundle. */
export const CARRIED = ['@exodus/bytes', 'isutf8'];

export function licencesOf(names) {
  return names.map((name) => `${name}:\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`).join('\n');
}
