import { describeValue } from "../../base/errors.ts";
import { suggest } from "../../base/suggest.ts";
import { catalogue, type CatalogueRow } from "../../solver/catalogue.ts";
import { EXIT, usageError, type Command } from "../command.ts";
import { describeParameter } from "../parameters.ts";
import { columns, labelled, toJson } from "../text.ts";

function overview(rows: CatalogueRow[]): string {
  const section = (kind: CatalogueRow["kind"]): string[][] => [
    [`--${kind}`, ""],
    ...rows.filter((row) => row.kind === kind).map(({ name, summary }) => [`  ${name}`, summary]),
    [],
  ];
  const table = columns([...section("method"), ...section("preconditioner")]);
  return `${table}\nsaddlepoint methods NAME shows the parameters of one, what it needs, and its source.`;
}

function details({ name, kind, summary, needs, parameters, cost, citation }: CatalogueRow): string {
  return labelled([
    [kind === "method" ? "Method" : "Preconditioner", `${name}: ${summary}`],
    ["Needs", needs.join(", ") || "nothing"],
    ["Cost", cost],
    ["Parameters", parameters.map((row) => `${row.name}: ${describeParameter(row)}`)],
    ["Source", citation ?? []],
  ]);
}

export const command: Command = {
  usage: ["methods [NAME] [--json]"],
  description: "Lists what --method and --preconditioner take, or describes one of them.",
  maxPositionals: 1,
  flags: { json: { help: "Print the list as JSON" } },

  run(args) {
    const [name] = args.positionals;
    const all = catalogue();
    const rows = all.filter((row) => row.name === (name ?? row.name));
    if (rows.length === 0) {
      throw usageError(
        `There is no method ${describeValue(name)}. ${suggest(
          name,
          all.map((row) => row.name),
        )}`,
      );
    }
    if (args.has("json")) console.log(toJson(rows));
    else console.log(name === undefined ? overview(rows) : rows.map(details).join("\n\n"));
    return EXIT.done;
  },
};
