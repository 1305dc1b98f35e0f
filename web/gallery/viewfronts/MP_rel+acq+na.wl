// The flag is released and acquired: can
// the reader see stale data?
name MP_rel+acq+na
thread {
  [d].na := 5
  [f].rel := 1
}
thread {
  await [f].acq
  a := [d].na
}
exists a == 0

expect viewfront forbidden
