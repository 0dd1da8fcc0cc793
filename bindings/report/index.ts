export { formatCsv } from "./csv.ts";
export { formatHtml } from "./html.ts";
export { formatJson } from "./json.ts";
export { formatTable } from "./table.ts";
