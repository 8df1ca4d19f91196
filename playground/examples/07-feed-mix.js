// A feed mix that cannot be made (diagnosis)
import { Model } from 'karush';

const model = new Model();
const maize = model.addVariable('maize', { lower: 0 });
const soya = model.addVariable('soya', { lower: 0, upper: 20 });
const oats = model.addVariable('oats', { lower: 0, upper: 60 });

model.minimize`0.2 * ${maize} + 0.5 * ${soya} + 0.25 * ${oats}`;

// The diagnosis finds the few that conflict. Relax one of them.
model.subjectTo`weight: ${maize} + ${soya} + ${oats} = 100`;
model.subjectTo`protein:
  0.09 * ${maize} + 0.44 * ${soya} + 0.12 * ${oats} >= 21`;
model.subjectTo`fibre:
  0.02 * ${maize} + 0.06 * ${soya} + 0.11 * ${oats} <= 9`;
model.subjectTo`energy:
  14 * ${maize} + 13 * ${soya} + 11 * ${oats} >= 1150`;

export default model;
