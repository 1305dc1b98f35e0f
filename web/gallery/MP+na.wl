// Plain data behind a release and an
// acquire is no data race.
name MP+na
thread {
  [d].na := 5
  [f].rel := 1
}
thread {
  a := [f].acq
  if a == 1 { b := [d].na }
}
exists a == 1 && b == 0

expect rc11 forbidden
