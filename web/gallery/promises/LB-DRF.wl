// Neither guarded store can be
// certified, so neither is promised and
// nothing races.
name LB-DRF
thread {
  a := [x].na
  if a == 1 { [y].na := 1 }
}
thread {
  b := [y].na
  if b == 1 { [x].na := 1 }
}
exists a != 0 || b != 0

expect psir forbidden
expect vrc11 forbidden
