// Bait and switch: the cycle is closed while r
// = 0, and then r changes to 1.
name Bait-and-switch
thread {
  [z] := 1
}
thread {
  r := [z]
  s := [x]
  if r == 0 || s == 1 { [y] := 1 }
}
thread {
  a := [y]
  [x] := a
}
exists r == 1 && s == 1 && a == 1

expect xc20 allowed
expect xc20:xmc allowed
expect rc20 forbidden
