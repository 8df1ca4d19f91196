// Stands in for the package "highs" in bundles. It carries its WebAssembly, which not every bundler would copy.
import load from 'highs';
import binary from 'highs/runtime';

export default function loadEmbedded() {
  return new Promise((resolve, reject) => {
    const instantiateWasm = (imports, receive) => {
      WebAssembly.instantiate(binary, imports).then(({ instance, module }) => receive(instance, module), reject);
    };
    load({ instantiateWasm }).then(resolve, reject);
  });
}
