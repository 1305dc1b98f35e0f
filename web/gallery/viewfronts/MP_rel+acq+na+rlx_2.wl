// Does a release sequence also publish a
// store made after its head?
name MP_rel+acq+na+rlx_2
thread {
  [d].na := 5
  [f].rel := 1
  [x].rel := 1
  [f].rlx := 2
}
thread {
  await [f].acq == 2
  a := [d].na
  b := [x].rlx
}
exists a == 5 && b == 0

expect viewfront allowed
expect viewfront:no-write-fronts undefined
