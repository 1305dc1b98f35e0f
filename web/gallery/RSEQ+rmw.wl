// Another thread's relaxed update
// carries a release on.
name RSEQ+rmw
thread {
  [x].rlx := 1
  [y].rel := 1
}
thread {
  fadd.rlx([y], 1)
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 2 && b == 0

expect rc11 forbidden
expect rc11-cpp20 forbidden
