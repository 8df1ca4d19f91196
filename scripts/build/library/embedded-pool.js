// Stands in for the package "workerpool" in a server's bundle. Its threads start from a script in memory, not a file.
import binary from 'highs/runtime';
import source from 'worker-source';
import workerpool from 'workerpool';

const script = new URL(`data:text/javascript;base64,${Buffer.from(source).toString('base64')}`);

export default {
  ...workerpool,
  pool: (file, options) =>
    workerpool.pool(file, {
      ...options,
      workerThreadOpts: { ...options.workerThreadOpts, workerData: binary },
      onCreateWorker: () => ({ script }),
    }),
};
