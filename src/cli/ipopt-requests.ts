// The options of Ipopt that the command carries out itself, around one solve.
import { parseNumber } from '../core/number-text.js';
import { scalesObjectiveNegatively } from '../formats/nl/suffixes.js';
import type { ModelFile } from '../formats/read.js';
import { choice } from '../options/control.js';
import { checkedAs } from '../options/values.js';

export class IpoptRequests {
  outputFile?: string;
  appends = false;
  private hasNegativeFactor = false;
  private usesSuffix = false;

  /** False for an option that is still to be translated. */
  readonly takes = (name: string, value: unknown): boolean => {
    const text = String(value);
    switch (name) {
      case 'output_file':
        this.outputFile = text || undefined;
        return true;
      case 'file_append':
        this.appends = checkedAs(choice(0, 'no', { no: 0, yes: 1 }), name, value) === 'yes';
        return true;
      case 'obj_scaling_factor':
        return (this.hasNegativeFactor = parseNumber(text) < 0);
      case 'nlp_scaling_method':
        this.usesSuffix = text.toLowerCase() === 'user-scaling';
    }
    return false;
  };

  /** Ipopt minimises the objective times its factors, so a negative product reverses the sense. */
  withSense(file: ModelFile, warn: (text: string) => void): ModelFile {
    const { model, nl, objective = 0 } = file;
    const hasNegativeSuffix = this.usesSuffix && scalesObjectiveNegatively(nl?.suffixes ?? [], objective);
    if (hasNegativeSuffix === this.hasNegativeFactor) return file;
    warn(`The objective is ${model.maximize ? 'minimised' : 'maximised'}, as its negative scaling asks.`);
    return { ...file, model: { ...model, maximize: !model.maximize } };
  }
}
