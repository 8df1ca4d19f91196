import { expect, test } from 'vitest';
import { readModel } from '../../src/api/files.js';
import { readNl } from '../../src/formats/nl/read.js';
import { writeNl } from '../../src/formats/nl/write.js';
import { readLp } from '../../src/formats/lp/read.js';
import { LP, refusal } from './support.js';

const TWO_OBJECTIVES =
  'ROWS\n N a\n N b\n L cap\nCOLUMNS\n x a -1 b -10\n x cap 2\nRHS\n r cap 5\nBOUNDS\n UI b x 9\nENDATA';

test.each([
  [{ objno: 1 }, -2],
  [{ objno: 2 }, -20],
  [{ objno: 0 }, 0],
  [{ objno: 2, relax: true }, -25],
])('readModel obeys %j', async (reading, objective) => {
  const model = await readModel(TWO_OBJECTIVES, { ...reading, logger: expect.unreachable });
  expect((await model.solve({ outlev: 'none' })).objective).toBeCloseTo(objective, 6);
});

test('an objective that the file lacks is refused', async () => {
  await expect(readModel(TWO_OBJECTIVES, { objno: 3 })).rejects.toThrow('has 2 objectives');
  await expect(readModel(LP, { objno: 2 })).rejects.toThrow('has 1 objective.');
});

test('scaling factors follow their variables and rows through an .nl file', () => {
  const scalingFactors = { variables: Float64Array.of(0, 0.5, 3), rows: Float64Array.of(2, 0, 1e-3), objective: 7 };
  const { nl, variableOrder, rowOrder } = writeNl({ ...readLp(LP), scalingFactors });
  expect([...rowOrder]).not.toEqual([0, 1, 2]);
  expect(readNl(Buffer.from(nl)).model.scalingFactors).toEqual({
    variables: Float64Array.from(variableOrder, (j) => scalingFactors.variables[j]),
    rows: Float64Array.from(rowOrder, (i) => scalingFactors.rows[i]),
    objective: 7,
  });
  expect(readNl(Buffer.from(writeNl(readLp(LP)).nl)).model.scalingFactors).toBeUndefined();
  const negative = nl.replace('scaling_factor\n0 7', 'scaling_factor\n0 -7');
  expect(readNl(Buffer.from(negative)).model).toEqual(readNl(Buffer.from(nl)).model);
  const infinite = nl.replace('scaling_factor\n0 7', 'scaling_factor\n0 inf');
  expect(refusal(() => readNl(Buffer.from(infinite)))).toMatch(/scaling_factor of objective 0 must be finite/);
});
