// A lock that acquires and releases
// protects plain data. Weaken a mode to
// see the race.
name Spinlock
thread {
  await cas.acq([lock], 0, 1) == 0
  [n].na := [n].na + 1
  [lock].rel := 0
}
thread {
  await cas.acq([lock], 0, 1) == 0
  [n].na := [n].na + 1
  [lock].rel := 0
}
forall [n] == 2

expect rc11 always
expect ex86 always
