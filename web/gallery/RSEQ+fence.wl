// A release fence covers every later
// store, in C++20 too.
name RSEQ+fence
thread {
  [x].rlx := 1
  fence.rel
  [y].rlx := 1
  [y].rlx := 2
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 2 && b == 0

expect rc11-cpp20 forbidden
expect rc11 forbidden
