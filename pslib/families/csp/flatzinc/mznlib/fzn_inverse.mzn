predicate pslib_inverse(array[int] of var int: forward, array[int] of var int: backward,
                        int: first_forward, int: first_backward);

predicate fzn_inverse(array[int] of var int: forward, array[int] of var int: backward) =
  if length(forward) = 0 \/ length(backward) = 0 then length(forward) = length(backward)
  else pslib_inverse(forward, backward, min(index_set(forward)), min(index_set(backward))) endif;
