// What `Result.covariance` loads on demand.
import { checkedList, modelError } from '../core/checks.js';
import type { Result } from '../core/result.js';
import { compile } from '../autodiff/compile.js';
import { derivativesAt } from '../diagnose/derivatives.js';
import { covarianceOf } from '../fit/model-covariance.js';
import { NO_NODE, type AlgebraicModel } from '../graph/algebraic-model.js';
import { checkedExpression, nodeOf } from '../modelling/handles.js';
import { graphOf, type Solved } from './solution.js';

/** `smooth` is the model without kinks and its result, whose first variables are those of `own`. */
export function covarianceAt(
  own: Result,
  smooth: { model: AlgebraicModel; result: Result },
  solved: Solved,
  of: unknown,
): number[][] {
  const { draft, parameters } = solved;
  if (draft.isFrame) throw modelError('covariance needs a Model, whose second derivatives are exact.');
  if (own.status !== 'optimal') throw modelError(`covariance needs an optimum, but the solve ended: ${own.message}`);
  const quantities = Array.from(checkedList(of, 'The argument of covariance'), (each, k) =>
    checkedExpression(each, `Element ${k} of the argument of covariance`),
  );
  const nodes = quantities.map((quantity) => nodeOf(draft, quantity));
  const { graph, placeOf } = graphOf(nodes, own.x, solved);
  const free = new Float64Array(nodes.length);
  const rowLinear = { start: new Int32Array(nodes.length + 1), column: new Int32Array(), value: new Float64Array() };
  const rows = { rowNode: Int32Array.from(nodes, placeOf), rowLinear, rowLower: free, rowUpper: free };
  const functions = compile({ ...smooth.model, ...rows, graph, parameters, objectiveNode: NO_NODE });
  const { start, column } = functions.jacobianPattern;
  return covarianceOf(smooth.model, smooth.result, (x) => {
    const { jacobian } = derivativesAt(functions, x);
    return nodes.map((_, i) => {
      const gradient = new Float64Array(x.length);
      for (let k = start[i]; k < start[i + 1]; k++) gradient[column[k]] = jacobian[k];
      return gradient;
    });
  });
}
