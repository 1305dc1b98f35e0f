// Acquire loads keep the stores behind them,
// though nothing synchronises.
name LB+acq
thread {
  a := [x].acq
  [y] := 1
}
thread {
  b := [y].acq
  [x] := 1
}
exists a == 1 && b == 1

expect xc20 forbidden
expect xc20:xmc forbidden
expect rc20 forbidden
