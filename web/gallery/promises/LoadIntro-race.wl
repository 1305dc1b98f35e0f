// In the source model, one more load
// that nobody uses makes a race. Delete
// it to compare.
name LoadIntro-race
thread {
  [x].na := 1
}
thread {
  unused := [x].na
  a := [y].rlx
}
exists a == 1

expect vrc11 undefined
expect psir forbidden
