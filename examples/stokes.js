// Solves a lid-driven Stokes flow of about 100,000 unknowns, with no options.
import { solve } from "saddlepoint";
import { generate } from "saddlepoint/problems";

const { K, b } = generate("stokes", { size: 184 });
const { plan, notes, iterations, residual, seconds } = solve(K, b);

console.log(`Stokes flow in a cavity: ${K.rows} unknowns, ${K.values.length} entries`);
for (const note of notes) console.log(note);
console.log("plan:", JSON.stringify(plan));
console.log(`steps: ${iterations}`);
console.log(`residual: ${residual.toExponential(1)}`);
console.log(`time: ${seconds.setup.toFixed(2)} s to set up, ${seconds.solve.toFixed(2)} s to solve`);
