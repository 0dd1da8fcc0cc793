// A compiler transform that keeps functions with loops from being inlined into their only caller.
//
// V8 starts every function in its baseline compiler and switches to optimized code at the next call, never inside a
// running loop. A kernel that is called once per matrix is fast only while its work per row is a call of its own.
import { Transform } from "assemblyscript/transform";

export default class KeepLoopsApart extends Transform {
  afterCompile(wasm) {
    const { binaryen } = this;
    const functions = Array.from({ length: wasm.getNumFunctions() }, (_, index) => {
      const { name, body } = binaryen.getFunctionInfo(wasm.getFunctionByIndex(index));
      return { name, text: body ? binaryen.emitText(body) : "" };
    });
    const calls = functions.flatMap(({ text }) => text.match(/(?<=\(call \$"?)[^\s"]+/g) ?? []);
    const callers = new Map();
    for (const name of calls) callers.set(name, (callers.get(name) ?? 0) + 1);
    for (const { name, text } of functions) {
      if (callers.get(name) !== 1 || !text.includes("(loop")) continue;
      binaryen.setPassArgument("no-inline", name);
      wasm.runPasses(["no-inline"]);
    }
  }
}
