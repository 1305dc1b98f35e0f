// The flag is released but not acquired:
// is there a race on the data?
name MP_rel+rlx+na
thread {
  [d].na := 5
  [f].rel := 1
}
thread {
  await [f].rlx
  a := [d].na
}
exists a == 0

expect viewfront undefined
expect viewfront:no-na allowed
