export { createScanner, scanLines } from "./scanner";
