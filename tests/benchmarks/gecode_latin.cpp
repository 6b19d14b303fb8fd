// Complete a Latin square on the tree whose fail counts the tests check: domain-consistent
// alldifferent, DFS, smallest domain first, one branch for each value in ascending order.
// Reads the order and the cells (0 for a hole). Prints seconds, fails and the filled cells.
#include <chrono>
#include <gecode/int.hh>
#include <gecode/minimodel.hh>
#include <gecode/search.hh>
#include <iostream>
#include <memory>
#include <vector>

using namespace Gecode;

struct Square : Space {
  IntVarArray cells;

  Square(int order, const std::vector<int>& clues) : cells(*this, order * order, 1, order) {
    for (int i = 0; i < order * order; i++)
      if (clues[i]) rel(*this, cells[i], IRT_EQ, clues[i]);
    Matrix<IntVarArray> grid(cells, order, order);
    for (int i = 0; i < order; i++) {
      distinct(*this, grid.row(i), IPL_DOM);
      distinct(*this, grid.col(i), IPL_DOM);
    }
    branch(*this, cells, INT_VAR_SIZE_MIN(), INT_VALUES_MIN());
  }
  Square(Square& other) : Space(other) { cells.update(*this, other.cells); }
  Space* copy() override { return new Square(*this); }
};

int main(int argc, char** argv) {
  int order;
  std::cin >> order;
  std::vector<int> clues(order * order);
  for (int& clue : clues) std::cin >> clue;

  Search::Options options;
  if (argc > 1) options.c_d = std::stoi(argv[1]);  // levels between copies of the space
  const auto start = std::chrono::steady_clock::now();
  Square root(order, clues);
  DFS<Square> search(&root, options);
  const std::unique_ptr<Square> solution(search.next());
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  std::cout << seconds.count() << ' ' << search.statistics().fail;
  if (solution)
    for (const IntVar& cell : solution->cells) std::cout << ' ' << cell.val();
  std::cout << '\n';
}
