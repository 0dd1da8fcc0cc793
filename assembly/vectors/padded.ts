/** z = a u + b v + c w over `bytes` bytes of singles or doubles, and on to the end of a SIMD value. */
export function combine<T>(bytes: usize, a: f64, u: usize, b: f64, v: usize, c: f64, w: usize, z: usize): void {
  const a4 = v128.splat<T>(<T>a);
  const b4 = v128.splat<T>(<T>b);
  const c4 = v128.splat<T>(<T>c);
  for (let at: usize = 0; at < bytes; at += 16) {
    const first = v128.add<T>(v128.mul<T>(a4, v128.load(u + at)), v128.mul<T>(b4, v128.load(v + at)));
    v128.store(z + at, v128.add<T>(first, v128.mul<T>(c4, v128.load(w + at))));
  }
}
