// With sc accesses, the readers agree.
name IRIW+sc
thread {
  [x].sc := 1
}
thread {
  a := [x].sc
  b := [y].sc
}
thread {
  c := [y].sc
  d := [x].sc
}
thread {
  [y].sc := 1
}
exists a == 1 && b == 0 &&
  c == 1 && d == 0

expect rc11 forbidden
