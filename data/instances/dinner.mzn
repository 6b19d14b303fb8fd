% Cook a dinner of four dishes as quickly as possible. Times are in units of five minutes.
include "cumulative.mzn";

int: tasks = 14;
set of int: Task = 1..tasks;
%                                soup      roast        gratin    tart
array[Task] of int: duration = [3, 7, 2,  2, 3, 9, 2,  4, 3, 6,  3, 4, 2, 5];
array[Task] of int: cooks    = [1, 0, 1,  2, 1, 0, 1,  1, 1, 0,  2, 1, 1, 0];
array[Task] of int: rings    = [0, 1, 1,  0, 2, 0, 1,  0, 1, 0,  0, 1, 0, 0];
array[Task] of int: shelves  = [0, 0, 0,  0, 0, 1, 0,  0, 0, 2,  0, 0, 0, 1];
set of int: last_of_dish = {3, 7, 10, 14};

array[Task] of var 0..sum(duration): start;
var 0..sum(duration): ready;

% The tasks of a dish follow one another.
constraint forall(t in Task)(
  start[t] + duration[t] <= if t in last_of_dish then ready else start[t + 1] endif
);
% The kitchen has two cooks, two rings on the hob and two shelves in the oven.
constraint cumulative(start, duration, cooks, 2);
constraint cumulative(start, duration, rings, 2);
constraint cumulative(start, duration, shelves, 2);

solve :: int_search(start, smallest, indomain_min) minimize ready;
