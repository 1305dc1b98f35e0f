// The flag's load is relaxed, so nothing
// orders the two accesses to the data.
name MP-rel-rlx
thread {
  [d].na := 42
  [f].rel := 1
}
thread {
  a := [f].rlx
  if a == 1 { b := [d].na }
}
exists a == 1 && b != 42

expect vrc11 undefined
