// Java causality test 5: a ring of copies
// keeps a value whose source is then
// withdrawn.
name Java-5
thread {
  r1 := [x]
  [y] := r1
}
thread {
  r2 := [y]
  [x] := r2
}
thread {
  r3 := [z]
  [x] := r3
}
thread {
  [z] := 1
}
exists r1 == 1 && r2 == 1 && r3 == 0

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
