// npm run fuzz -- [SECONDS] [FIRST CASE]
import { fuzz } from "./fuzzer.js";

const [seconds = 60, first = 0] = process.argv.slice(2).map(Number);
const deadline = Date.now() + 1000 * seconds;
const { cases, accepted, findings } = fuzz(first, (count) => count === 0 || Date.now() < deadline);

for (const finding of findings.slice(0, 20)) console.log(finding);
const cpu = Math.round(process.cpuUsage().user / 1e6);
console.log(
  `${cases} cases from ${first} in ${seconds} s (${cpu} s of CPU): ${accepted} read, ${findings.length} findings.`,
);
process.exitCode = findings.length > 0 ? 1 : 0;
