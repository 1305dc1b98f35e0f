// An sc fence in each reader is enough.
name IRIW+fences
thread {
  [x].rlx := 1
}
thread {
  a := [x].rlx
  fence.sc
  b := [y].rlx
}
thread {
  c := [y].rlx
  fence.sc
  d := [x].rlx
}
thread {
  [y].rlx := 1
}
exists a == 1 && b == 0 &&
  c == 1 && d == 0

expect rc11 forbidden
