// Message passing: the flag y publishes
// the data x. Try rlx in place of acq.
name MP+rel+acq
thread {
  [x].rlx := 1
  [y].rel := 1
}
thread {
  a := [y].acq
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11 forbidden
expect rc11-cpp20 forbidden
expect ra forbidden
expect sc forbidden
expect ex86 forbidden
