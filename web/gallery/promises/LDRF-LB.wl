// The only store to l that could be
// promised is in the branch that never
// runs.
name LDRF-LB
thread {
  a := [l].rlx
  [x].srlx := a
}
thread {
  b := [x].rlx
  if b == 1 { [l].rlx := 1 } else { [l].srlx := 1 }
}
exists b == 1

expect ps2.1 forbidden
