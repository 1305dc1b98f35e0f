// One store certifies the promise to x
// and another fulfils it; `out` stands
// for the printed value.
name LB-CASE
thread {
  a := [x].na
  [y].rlx := a
}
thread {
  b := [y].rlx
  if b != 0 {
    [x].na := 1
    out := 42
  } else {
    [x].na := 2
  }
}
exists out == 42

expect psir allowed
