import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";
import { nearestPowerOfTwo } from "../sparse/equilibrate";

const MOST_SWEEPS = 4;

function inverseRoot(size: f64): f64 {
  return size > 0 && isFinite(size) ? nearestPowerOfTwo(1 / sqrt(size)) : 0;
}

/** Σ (kᵢⱼ factorsⱼ)² over the columns j whose role is not that of row i. */
function couplingSquares(K: Csr, i: i32, isDual: Ints, factors: Doubles): f64 {
  const colIdx = K.colIdx;
  const values = K.values;
  const role = isDual[i];
  let sum = 0.0;
  for (let k = K.rowPtr[i], end = K.rowPtr[i + 1]; k < end; k++) {
    const j = colIdx[k];
    if (isDual[j] != role) sum += values[k] * factors[j] * (values[k] * factors[j]);
  }
  return sum;
}

/**
 * Powers of two near |aᵢᵢ|^(−1/2) for the primal unknowns and (C + B diag(A)⁻¹Bᵀ)ᵢᵢ^(−1/2) for the multipliers.
 * A primal unknown without a diagonal takes its size from its constraints; what is still open after a few sweeps
 * takes the factor of the last unknown in its role. isDual is null for a matrix without blocks.
 */
export function naturalFactors(K: Csr, diagonal: Doubles, isDual: Ints, factors: Doubles): void {
  const n = K.rows;
  const blocks = isDual.address() != 0;
  for (let i = 0; i < n; i++) factors[i] = blocks && isDual[i] ? 0 : inverseRoot(abs(diagonal[i]));
  for (let sweep = 0, found = blocks; found && sweep < MOST_SWEEPS; sweep++) {
    found = false;
    for (let i = 0; i < n; i++) {
      if (factors[i] != 0) continue;
      factors[i] = inverseRoot(abs(diagonal[i]) + couplingSquares(K, i, isDual, factors));
      if (factors[i] != 0) found = true;
    }
  }
  let primal = 1.0;
  let dual = 1.0;
  for (let pass = 0; pass < 2; pass++) {
    for (let i = 0; i < n; i++) {
      const isMultiplier = blocks && isDual[i] != 0;
      if (factors[i] == 0) factors[i] = pass == 0 ? 0 : isMultiplier ? dual : primal;
      else if (isMultiplier) dual = factors[i];
      else primal = factors[i];
    }
  }
}
