// Two threads try to take a released
// lock with an acquire CAS: can both get
// it, or race?
name MP_cas+rel+acq+na
init f = 1
thread {
  [d].na := 5
  [f].rel := 0
}
thread {
  a := cas.acq.rlx([f], 0, 1)
  if a == 0 { [d].rlx := 6 }
}
thread {
  b := cas.acq.rlx([f], 0, 1)
  if b == 0 { [d].rlx := 7 }
}
exists a == 0 && b == 0

expect viewfront forbidden
