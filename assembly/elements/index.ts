export { assembleCells } from "./assemble";
