import { solve } from "saddlepoint";

console.log(solve([[2]], [4]).x[0]);
