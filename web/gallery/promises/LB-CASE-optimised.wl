// LB-CASE with the store of 2 hoisted to
// the top: plain interleaving reaches
// the branch.
name LB-CASE-optimised
thread {
  a := [x].na
  [y].rlx := a
}
thread {
  [x].na := 2
  b := [y].rlx
  if b != 0 {
    [x].na := 1
    out := 42
  }
}
exists out == 42

expect sc allowed
