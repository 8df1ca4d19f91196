/** Whether the extension says so. Such a file is read as one text, and has its own names. */
export function isMpsOrLp(path: string): boolean {
  return /\.(mps|qps|lp)(\.gz)?$/i.test(path);
}
