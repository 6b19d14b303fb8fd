include "pslib_regular.mzn";

predicate fzn_regular(array[int] of var int: x, int: states, int: symbols,
                      array[int, int] of int: following, int: start, set of int: accepting) =
  pslib_regular(x, states, symbols, array1d(following), start, accepting, 1);
