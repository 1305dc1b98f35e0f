// With relaxed accesses, news can outrun
// its cause.
name WRC+rlx
thread {
  [x].rlx := 1
}
thread {
  a := [x].rlx
  [y].rlx := 1
}
thread {
  b := [y].rlx
  c := [x].rlx
}
exists a == 1 && b == 1 && c == 0

expect rc11 allowed
expect ex86 forbidden
