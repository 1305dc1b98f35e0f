// An sc store gets an mfence, and both
// sides then reject the same cycle.
name SB+sc+compiled
thread {
  [x].sc := 1
  a := [y].sc
}
thread {
  [y].sc := 1
  b := [x].sc
}
exists a == 0 && b == 0

expect rc11-ex86 forbidden
expect ex86 forbidden
