// LDRF-LB with racy library code, here
// on u and v, in the middle of each
// thread.
name LDRF-LB-library
thread {
  a := [l].rlx
  c := [u].rlx
  [v].rlx := 1
  [x].srlx := a
}
thread {
  b := [x].rlx
  d := [v].rlx
  [u].rlx := 1
  if b == 1 { [l].rlx := 1 } else { [l].srlx := 1 }
}
exists b == 1

expect ps2.1 forbidden
