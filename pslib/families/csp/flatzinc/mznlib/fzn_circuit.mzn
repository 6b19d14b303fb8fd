predicate pslib_circuit(array[int] of var int: successors, int: first);

predicate fzn_circuit(array[int] of var int: successors) =
  if length(successors) = 0 then true
  else pslib_circuit(successors, min(index_set(successors))) endif;
