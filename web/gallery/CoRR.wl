// Read-read coherence: even relaxed
// loads of one location never go back.
name CoRR
thread {
  [x].rlx := 1
}
thread {
  a := [x].rlx
  b := [x].rlx
}
exists a == 1 && b == 0

expect rc11 forbidden
expect ex86 forbidden
