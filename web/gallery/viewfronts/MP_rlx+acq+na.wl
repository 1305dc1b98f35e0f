// The flag is acquired but not released:
// is there a race on the data?
name MP_rlx+acq+na
thread {
  [d].na := 5
  [f].rlx := 1
}
thread {
  await [f].acq
  a := [d].na
}
exists a == 0

expect viewfront undefined
expect viewfront:no-na allowed
