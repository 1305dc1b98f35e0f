// The reader acquires a relaxed store
// that follows the release: is the data
// published?
name MP_rel+acq+na+rlx
thread {
  [d].na := 5
  [f].rel := 1
  [f].rlx := 2
}
thread {
  await [f].acq == 2
  a := [d].na
}
exists a == 0

expect viewfront forbidden
expect viewfront:no-write-fronts undefined
