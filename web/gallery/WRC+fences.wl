// Fences publish what their thread has
// read, too.
name WRC+fences
thread {
  [x].rlx := 1
}
thread {
  a := [x].rlx
  fence.rel
  [y].rlx := 1
}
thread {
  b := [y].rlx
  fence.acq
  c := [x].rlx
}
exists a == 1 && b == 1 && c == 0

expect rc11 forbidden
