// usage: eigen WORKLOAD FACTORS      Times the task named on each input line; see peers.js.
#include <Eigen/Sparse>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

using ByRows = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using ByColumns = Eigen::SparseMatrix<double, Eigen::ColMajor>;
using Eigen::VectorXd;

template <typename T>
std::vector<T> readArray(const std::string& path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::vector<T> array(file.tellg() / sizeof(T));
  file.seekg(0).read(reinterpret_cast<char*>(array.data()), array.size() * sizeof(T));
  return array;
}

ByRows readMatrix(const std::string& stem) {
  auto rowPtr = readArray<int>(stem + ".rowPtr"), colIdx = readArray<int>(stem + ".colIdx");
  auto values = readArray<double>(stem + ".values");
  const int n = rowPtr.size() - 1;
  return Eigen::Map<ByRows>(n, n, values.size(), rowPtr.data(), colIdx.data(), values.data());
}

template <typename Matrix>
void substitute(const Matrix& L, const VectorXd& inversePivots, const Matrix& U, const VectorXd& b, VectorXd& x) {
  x = b;
  L.template triangularView<Eigen::UnitLower>().solveInPlace(x);
  x.array() *= inversePivots.array();
  U.template triangularView<Eigen::UnitUpper>().solveInPlace(x);
}

VectorXd input(int n) {
  return VectorXd::NullaryExpr(n, [](Eigen::Index i) { return 1.0 + i % 7; });
}

int main(int, char** argv) {
  const std::string workload = argv[1], factors = argv[2];
  const ByRows K = readMatrix(workload + "/K"), L = readMatrix(factors + "/lower"), U = readMatrix(factors + "/upper");
  const ByColumns columnsOfK = K, columnsOfL = L, columnsOfU = U;
  auto stored = readArray<double>(factors + "/inversePivots");
  const VectorXd inversePivots = Eigen::Map<VectorXd>(stored.data(), stored.size());
  const VectorXd x = input(K.rows()), b = input(L.rows());
  VectorXd y(K.rows()), z(L.rows());

  for (std::string task; std::getline(std::cin, task);) {
    const std::clock_t start = std::clock();
    if (task == "product rows") y.noalias() = K * x;
    else if (task == "product columns") y.noalias() = columnsOfK * x;
    else if (task == "solve rows") substitute(L, inversePivots, U, b, z);
    else if (task == "solve columns") substitute(columnsOfL, inversePivots, columnsOfU, b, z);
    else return 1;
    const double milliseconds = 1e3 * (std::clock() - start) / CLOCKS_PER_SEC;
    std::printf("%.6f %.17g\n", milliseconds, task[0] == 'p' ? y.norm() : z.norm());
    std::fflush(stdout);
  }
}
