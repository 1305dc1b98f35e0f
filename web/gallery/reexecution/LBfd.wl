// Both branches store the same value, so the
// first thread's dependency is false.
name LBfd
thread {
  a := [x]
  if a == 1 { [y] := 1 } else { [y] := 1 }
}
thread {
  b := [y]
  if b == 1 { [x] := 1 }
}
exists a == 1 && b == 1

expect xc20 allowed
expect rc20 forbidden
expect c20 allowed
