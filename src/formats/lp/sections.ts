/** The headings of CPLEX, Gurobi and Xpress. Those of several words come before any that they begin with. */
const HEADINGS = {
  severalObjectives: String.raw`(?:max|min)(?:imi[sz]e|imum)?(?:\s+multi-objectives?)?`,
  generalConstraints: String.raw`general\s+constr(?:aint)?s?|gencons|g\.c\.`,
  partialIntegers: String.raw`partial\s+integers?|p\.i\.`,
  piecewise: 'pwlobj|pwl',
  scenarios: 'scenario',
  constraints: String.raw`subject\s*to|such\s*that|s\.t\.?|st\.?|subject`,
  // These only tell a solver when to look at a constraint. Gurobi may add a level.
  moreConstraints: String.raw`lazy\s+constraints(?:[ \t]+[123](?=[ \t]*\n))?|delayed\s+rows|(?:user|model)\s+cuts`,
  bounds: 'bounds?',
  generals: 'generals?|gens?',
  integers: 'integers?|ints?',
  binaries: 'binary|binaries|bins?',
  semiIntegers: String.raw`semi[- ]?integers?|s\.i\.`,
  semis: String.raw`semi[- ]?continuous|semis?|s\.c\.`,
  sos: 'sos',
  end: 'end',
};

export type Section = keyof typeof HEADINGS;

export const SECTIONS = Object.keys(HEADINGS) as Section[];

/** Sticky, with a group for each section. */
export const HEADING = new RegExp(
  String.raw`(?:${SECTIONS.map((key) => `(?<${key}>${HEADINGS[key]})`).join('|')})(?=[\s\\:]|$)`,
  'iy',
);

export const UNSUPPORTED: Partial<Record<Section, string>> = {
  severalObjectives: 'several objectives',
  generalConstraints: 'general constraints',
  partialIntegers: 'partial integers',
  piecewise: 'piecewise-linear functions',
  scenarios: 'several scenarios',
};

/** Whether the section is a list of variables. */
export function isList(section: Section | undefined): boolean {
  return ['generals', 'integers', 'binaries', 'semis', 'semiIntegers'].includes(section ?? '');
}
