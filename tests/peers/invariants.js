// Reads [resource, [[path, key, expression]]] pairs, and prints the invariants that do not hold.
const fhirpath = require("fhirpath");
const r5 = require("fhirpath/fhir-context/r5");

const compiled = new Map();
const broken = [];
for (const [resource, invariants] of JSON.parse(require("fs").readFileSync(0, "utf8"))) {
  for (const [path, key, expression] of invariants) {
    const text = `${path}.where((${expression}) = false).exists()`;
    if (!compiled.has(text)) compiled.set(text, fhirpath.compile(text, r5, { traceFn: () => {} }));
    if (compiled.get(text)(resource, { resource, rootResource: resource })[0]) {
      broken.push(`${key} at ${path} of ${resource.id}`);
    }
  }
}
console.log(JSON.stringify(broken));
