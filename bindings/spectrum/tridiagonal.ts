/** A symmetric tridiagonal matrix that grows by a row at a time: the projection that Lanczos builds. */
export class Tridiagonal {
  private readonly diagonal: number[] = [];
  /** Entry k couples rows k − 1 and k. */
  private readonly coupling: number[] = [];
  /** A bound on the magnitude of the eigenvalues. */
  radius = 0;

  append(diagonal: number, coupling: number): void {
    this.diagonal.push(diagonal);
    this.coupling.push(coupling);
    this.radius = Math.max(this.radius, 3 * Math.abs(diagonal), 3 * coupling);
  }

  /** The number of eigenvalues below `shift`: that of the negative pivots of T − shift·I. */
  private countBelow(shift: number): number {
    const { diagonal, coupling } = this;
    let count = 0;
    let pivot = 1;
    for (let k = 0; k < diagonal.length; k++) {
      pivot = diagonal[k] - shift - coupling[k] * (coupling[k] / pivot) || Number.MIN_VALUE;
      if (pivot < 0) count++;
    }
    return count;
  }

  /** The eigenvalue with `index` others below it, by bisection. */
  eigenvalue(index: number): number {
    let [low, high] = [-this.radius, this.radius];
    for (let halving = 0; halving < 60; halving++) {
      const middle = (low + high) / 2;
      if (this.countBelow(middle) > index) high = middle;
      else low = middle;
    }
    return (low + high) / 2;
  }

  /** The smallest eigenvalue above `floor`, or the largest if there is none. */
  eigenvalueAbove(floor: number): number {
    return this.eigenvalue(Math.min(this.countBelow(floor), this.diagonal.length - 1));
  }

  /** The matrix as it was with `rows` rows. */
  leading(rows: number): Tridiagonal {
    const part = new Tridiagonal();
    for (let k = 0; k < rows; k++) part.append(this.diagonal[k], this.coupling[k]);
    return part;
  }

  largestEigenvalue(): number {
    return this.eigenvalue(this.diagonal.length - 1);
  }
}
