// Load buffering: Arm and Power allow
// it, but RC11 bans every cycle of po
// and rf.
name LB+rlx
thread {
  a := [x].rlx
  [y].rlx := 1
}
thread {
  b := [y].rlx
  [x].rlx := 1
}
exists a == 1 && b == 1

expect rc11 forbidden
expect ex86 forbidden
