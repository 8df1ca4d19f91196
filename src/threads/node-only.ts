/** Imports a module that only Node has, or that may not be installed, without a bundler trying to follow. */
export function importOnNode<Module>(name: string): Promise<Module> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ name) as Promise<Module>;
}
