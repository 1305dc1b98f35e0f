// A later store of the same thread
// carries it on in RC11, but not in
// C++20. Switch the model.
name RSEQ+store
thread {
  [x].rlx := 1
  [y].rel := 1
  [y].rlx := 2
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 2 && b == 0

expect rc11 forbidden
expect rc11-cpp20 allowed
