/** Imports a module that only Node has, or that may not be installed, without a bundler trying to follow. */
export function importOnNode<Module>(name: string): Promise<Module> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ name) as Promise<Module>;
}

/** The command sets this to the bytes that `ulimit -v` allows, once it has started again to fit within them. */
export const ADDRESS_LIMIT_VARIABLE = 'KARUSH_ADDRESS_LIMIT';
