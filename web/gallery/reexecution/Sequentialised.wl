// Sequentialise, with two threads run as one
// and the store to y moved up. An interleaving
// now gives a = 1.
name Sequentialised
thread {
  [y] := 1
  a := [x]
  if a != 1 { [x] := 1 }
}
thread {
  c := [y]
  [x] := c
}
exists a == 1

expect xc20 allowed
expect rc20 allowed
