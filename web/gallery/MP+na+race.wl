// Plain data behind a relaxed flag is a
// data race.
name MP+na+race
thread {
  [d].na := 5
  [f].rlx := 1
}
thread {
  a := [f].rlx
  if a == 1 { b := [d].na }
}
exists a == 1 && b == 0

expect rc11 undefined
expect sc forbidden
