// LB-CHOICE once the store to y has been
// moved above the load: plain
// interleaving now gives 1.
name LB-CHOICE-optimised
thread {
  a := [y].rlx
  if a == 1 { [x].rlx := 1 }
}
thread {
  [y].rlx := 1
  c := [x].na
}
exists c == 1

expect sc allowed
