// Cohen's lock: one thread enters if two
// free choices agree, the other if they
// differ. Can both?
name Cohen
thread {
  [x].rel := choice(1, 2)
  await [y].acq
  a := [x].acq
  b := [y].acq
  if a == b { [d].na := 5 }
}
thread {
  [y].rel := choice(1, 2)
  await [x].acq
  c := [x].acq
  e := [y].acq
  if c != e { [d].na := 6 }
}
observe [d]
exists a == b && c != e

expect viewfront forbidden
