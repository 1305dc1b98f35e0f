// Two equal stores to m: a load that lost its
// source may be given either.
name RMulMatch
thread {
  [z] := 1
}
thread {
  r := [z]
  [m] := 1
  [m] := 1
  s := [x]
  if r == 0 || s == 1 { [y] := 1 }
}
thread {
  b := [m]
  a := [y]
  [x] := a
}
exists r == 1 && s == 1 && a == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
