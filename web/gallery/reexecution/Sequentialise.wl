// Three threads that can give a = 1 once the
// first two are run as one.
name Sequentialise
thread {
  a := [x]
  if a != 1 { [x] := 1 }
}
thread {
  b := [x]
  [y] := b
}
thread {
  c := [y]
  [x] := c
}
exists a == 1

expect xc20 allowed
expect rc20 forbidden
