// A release/acquire flag hands over
// relaxed data, which then behaves as
// under SC.
name MP-rlx-data
thread {
  [d].rlx := 42
  [f].rel := 1
}
thread {
  a := [f].acq
  if a == 1 { b := [d].rlx }
}
exists a == 1 && b != 42

expect ps2.1 forbidden
