// Stands in for HiGHS's WebAssembly in a bundled worker, which is handed the bundle's one copy.
import { workerData } from 'node:worker_threads';

export default workerData;
