// A relaxed flag guards plain data: is
// there a race?
name MP_rlx+na
thread {
  [d].na := 5
  [f].rlx := 1
}
thread {
  await [f].rlx
  a := [d].na
}
exists a == 0

expect viewfront undefined
expect viewfront:no-na allowed
