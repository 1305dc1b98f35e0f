// Two readers must agree on the order of
// two writes to one location.
name CoRR2
thread {
  [x].rlx := 1
}
thread {
  [x].rlx := 2
}
thread {
  a := [x].rlx
  b := [x].rlx
}
thread {
  c := [x].rlx
  d := [x].rlx
}
exists a == 1 && b == 2 &&
  c == 2 && d == 1

expect rc11 forbidden
