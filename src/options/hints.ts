// What a user who gives an unknown name probably meant.
import leven from 'leven';
import { CONTROLS, OPTION_NAMES, OPTIONS_FILE, type OptionName } from './table.js';

/** What other solvers and libraries call the same things, in lower case and without separators. */
const MEANINGS: readonly (readonly [OptionName, RegExp])[] = [
  [
    'maxtime_real',
    /^((max)?(wall|cpu|run)?(time|sec|second)s?(limit|lim|max|out)?(sec|seconds|ms)?|tmlim|tilim|reslim)$/,
  ],
  ['mip_integral_gap_abs', /^((mip)?(gapabs|abs(olute)?(mip)?gap)(tol)?|optca|epagap)$/],
  ['mip_integral_gap_rel', /^((mip)?(rel(ative)?|ratio|opt(imality)?)?(mip)?gap(rel)?(tol|tolerance)?|optcr|epgap)$/],
  ['outlev', /^(verbos(e|ity)|quiet|silent|disp(lay)?|msg|(log|print|output|msg)(lev|level|flag|toconsole)?)$/],
  ['algorithm', /^(method|solver|algo|optimi[sz]er)$/],
  ['maxit', /^((max|num|n)?iter(ation)?s?(limit|lim|max)?|itlim)$/],
  ['maxfevals', /^max(n?fev|fun|(fun|function)?eval(uation)?s?)$/],
  ['mip_maxnodes', /^(max)?nodes?(limit|lim)?$/],
  ['feastol', /^(primal)?(feas(ibility)?|con(straint)?)tol(erance)?$/],
  ['opttol', /^(opt(imality)?|dualfeasibility|g|grad|kkt|rel|r)?(tol(erance)?|eps|accuracy|precision)$/],
  ['mip_integer_tol', /^int(eger|egrality)?(feas)?tol(erance)?$/],
  ['threads', /^(n|num|max)?(thread|worker|core|job|cpu)s?$|^parallel$/],
  ['ms_seed', /^(random)?seed$/],
  ['ms_maxsolves', /^(n|num|max)?starts$/],
  ['hessopt', /^hess(ian)?$/],
  ['gradopt', /^(grad(ient)?|jac(obian)?)$/],
  ['scale', /^scal(ing|eflag)$/],
];

/** By meaning, or else by spelling. Undefined if no name is even half alike. */
export function optionMeant(key: string): string | undefined {
  const plain = key.toLowerCase().replace(/[^a-z\d]/g, '');
  const meant = MEANINGS.find(([, pattern]) => pattern.test(plain));
  if (meant) return meant[0];
  const aliases = OPTION_NAMES.flatMap((name) => CONTROLS[name].aliases ?? []);
  const name = nearest(key, [...OPTION_NAMES, ...aliases, OPTIONS_FILE.name, 'objno', 'relax']);
  return distance(key, name) <= Math.max(key.length, name.length) / 2 ? name : undefined;
}

export function nearest(word: string, candidates: readonly string[]): string {
  const distances = candidates.map((name) => distance(word, name));
  return candidates[distances.indexOf(Math.min(...distances))];
}

function distance(word: string, name: string): number {
  const typed = word.slice(0, 64).toLowerCase();
  // A name that holds the whole word, as "bar_murule" holds "murule", beats one of merely similar length.
  return leven(typed, name) / (name.includes(typed) ? 4 : 1);
}
