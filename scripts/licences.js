import { readFileSync, readdirSync } from "node:fs";

/** The licence texts of installed packages, which have to travel with a bundle that holds their code. */
export function licenceNotices(names) {
  const notices = names.map((name) => {
    const folder = `node_modules/${name}`;
    const { version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const file = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    return `${name} ${version}\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
  });
  return ["The bundles in this folder hold code of these packages.\n", ...notices].join(`\n${"-".repeat(80)}\n`);
}
